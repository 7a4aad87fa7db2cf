/** Reads a namespace's interfaces and unicast routes, whoever set them up. */
import type { Address } from '../../agents/core/address.js';
import { codeOf } from '../errors.js';
import { Attributes, bigEndian32, hostOrder } from './attributes.js';
import { checked, libc } from './libc.js';
import type { Netlink } from './netlink.js';
import { FAMILY } from './socket.js';

const RTM = { getLink: 18, getAddress: 22, getRoute: 26 } as const;
const HEADER_BYTES = { link: 16, address: 8, route: 12 } as const;
const IFLA = { name: 3, mtu: 4 } as const;
const IFF = { up: 1, loopback: 8, running: 0x40, multicast: 0x1000 } as const;
const IFA_LOCAL = 2;
const RTA = { destination: 1, interface: 4, gateway: 5, priority: 6, otherFamily: 18 } as const;
const UNICAST = 1;
const MATCHING_ENTRY = 0x2000;
const GROUPS = { link: 1, address: 0x10, route: 0x40, rule: 0x80, nextHop: 2 ** 31 } as const;

/** How a look-up fails for no route, and for an `unreachable`, `prohibit` or `blackhole` one. */
const NO_ROUTE = ['ENETUNREACH', 'EHOSTUNREACH', 'EACCES', 'EINVAL'];

export interface SystemInterface {
  readonly ifindex: number;
  readonly name: string;
  readonly mtu: number;
  /** Switched on, and with a carrier. */
  readonly up: boolean;
  readonly isLoopback: boolean;
  readonly canMulticast: boolean;
  /** The primary one comes first. */
  readonly addresses: readonly { readonly address: Address; readonly prefixLength: number }[];
}

export interface SystemRoute {
  readonly ifindex: number;
  readonly gateway: Address | undefined;
  readonly metric: number;
  /** Who made it, as one of the kernel's RTPROT numbers. */
  readonly origin: number;
}

export function readInterfaces(netlink: Netlink): SystemInterface[] {
  const dump = (attempt: string, type: number, header: Buffer): Buffer[] =>
    netlink.dump({ attempt, type, parts: [header] });
  const links = dump('list the interfaces', RTM.getLink, hostOrder(0, 0, 0, 0));
  const addresses = dump('list the addresses', RTM.getAddress, hostOrder(FAMILY.inet, 0));
  return links.map((link) => {
    const ifindex = link.readUInt32LE(4);
    const has = (flag: number): boolean => (link.readUInt32LE(8) & flag) !== 0;
    const fields = new Attributes(link.subarray(HEADER_BYTES.link));
    return {
      ifindex,
      name: fields.text(IFLA.name),
      mtu: wordOf(fields, IFLA.mtu),
      up: has(IFF.up) && has(IFF.running),
      isLoopback: has(IFF.loopback),
      canMulticast: has(IFF.multicast),
      addresses: addresses
        .filter((body) => body.readUInt32LE(4) === ifindex)
        .map((body) => ({
          address: new Attributes(body.subarray(HEADER_BYTES.address)).bigEndian32(IFA_LOCAL) ?? 0,
          prefixLength: body.readUInt8(1),
        })),
    };
  });
}

/** The way that the kernel would send a packet. Nothing for an address of its own. */
export function lookUpRoute(netlink: Netlink, destination: Address): SystemRoute | undefined {
  const path = askForRoute(netlink, destination, 0);
  // A next hop that has only an IPv6 address is none that an IPv4 protocol could name.
  if (!path || path.fields.bytes(RTA.otherFamily).length > 0) return undefined;
  // The path names one of several next hops, but only the table's entry has the metric.
  const entry = askForRoute(netlink, destination, MATCHING_ENTRY);
  return {
    ifindex: wordOf(path.fields, RTA.interface),
    gateway: path.fields.bigEndian32(RTA.gateway),
    metric: entry ? wordOf(entry.fields, RTA.priority) : 0,
    origin: entry?.origin ?? 0,
  };
}

/** From now on the socket gets a message whenever the two functions above may answer otherwise. */
export function subscribeToChanges(netlink: Netlink): void {
  const groups = Object.values(GROUPS).reduce((mask: number, group) => mask + group, 0);
  const local = hostOrder(FAMILY.netlink, 0, groups);
  checked(libc.bind(netlink.fd, local, local.length), 'listen for changes of the network');
}

function askForRoute(
  netlink: Netlink,
  to: Address,
  flags: number,
): { origin: number; fields: Attributes } | undefined {
  const parts = [
    Uint8Array.of(FAMILY.inet, 32, 0, 0),
    hostOrder(0, flags),
    bigEndian32(RTA.destination, to),
  ];
  try {
    const [route] = netlink.exchange([{ attempt: 'look up a route', type: RTM.getRoute, parts }]);
    if (route?.readUInt8(7) !== UNICAST) return undefined;
    return {
      origin: route.readUInt8(5),
      fields: new Attributes(route.subarray(HEADER_BYTES.route)),
    };
  } catch (error) {
    if (NO_ROUTE.includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

function wordOf(fields: Attributes, type: number): number {
  const bytes = fields.bytes(type);
  return bytes.length === 4 ? bytes.readUInt32LE() : 0;
}
