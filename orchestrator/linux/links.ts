/** Requests that make and change network interfaces. */
import { attribute, hostOrder, nested, networkOrder, text, uint8, uint32 } from './attributes.js';
import { addressOf, checked, libc } from './libc.js';
import { FLAG, type Netlink, type Request } from './netlink.js';
import { FAMILY } from './socket.js';

export const LOOPBACK_IFINDEX = 1;

const RTM = { newLink: 16, getLink: 18, setLink: 19 } as const;
const IFLA = {
  address: 1,
  name: 3,
  mtu: 4,
  master: 10,
  linkInfo: 18,
  perFamily: 26,
  namespace: 28,
  transmitQueues: 31,
  receiveQueues: 32,
} as const;
const INFO = { kind: 1, data: 2 } as const;
const VETH_PEER = 1;
const BRIDGE = { ageingTime: 4, snooping: 23 } as const;
const VXLAN = {
  identifier: 1,
  remote: 2,
  local: 4,
  ttl: 5,
  tos: 6,
  learning: 7,
  sourcePorts: 10,
  port: 15,
  checksum: 18,
} as const;
const INHERITED_TOS = 1;
const IFF = { up: 1, running: 0x40 } as const;
const INET_SETTINGS = 1;
const INET = { forwarding: 1, reversePathFilter: 8, igmpVersion: 17 } as const;
const INET6_ADDRESS_MODE = 8;
const NO_LINK_LOCAL_ADDRESS = 1;
const SIOCETHTOOL = 0x8946;
const ETHTOOL_SET_TRANSMIT_CHECKSUM = 23;

export interface Device {
  readonly namespace: number;
  readonly ifindex: number;
  readonly name: string;
  readonly mac?: number;
}

export function addVethPair(one: Device, other: Device, mtu: number): Request {
  const peer = attribute(VETH_PEER, Buffer.concat(describeDevice(other, mtu)));
  return {
    attempt: 'add a veth pair (kernel module veth)',
    type: RTM.newLink,
    flags: FLAG.create,
    parts: [...describeDevice(one, mtu), kind('veth', peer)],
  };
}

export interface Vxlan {
  readonly identifier: number;
  readonly local: number;
  readonly remote: number;
  readonly port: number;
  readonly ttl: number;
}

/** Its outer header takes the inner one's type of service, and has the same port at both ends. */
export function addVxlan(device: Device, mtu: number, tunnel: Vxlan): Request {
  const { port } = tunnel;
  const settings = [
    uint32(VXLAN.identifier, tunnel.identifier),
    attribute(VXLAN.remote, networkOrder(tunnel.remote)),
    attribute(VXLAN.local, networkOrder(tunnel.local)),
    uint8(VXLAN.ttl, tunnel.ttl),
    uint8(VXLAN.tos, INHERITED_TOS),
    uint8(VXLAN.learning, 0),
    attribute(VXLAN.sourcePorts, networkOrder(port * 0x10000 + port + 1)),
    attribute(VXLAN.port, networkOrder(port).subarray(2)),
    uint8(VXLAN.checksum, 0),
  ];
  return {
    attempt: 'add a tunnel (kernel module vxlan)',
    type: RTM.newLink,
    flags: FLAG.create,
    parts: [...describeDevice(device, mtu), kind('vxlan', ...settings)],
  };
}

/** A bridge that neither learns nor snoops: every frame reaches every port. */
export function addHub(device: Device, mtu: number): Request {
  const settings = [uint32(BRIDGE.ageingTime, 0), uint8(BRIDGE.snooping, 0)];
  return {
    attempt: 'add a bridge (kernel module bridge)',
    type: RTM.newLink,
    flags: FLAG.create,
    parts: [...describeDevice(device, mtu), kind('bridge', ...settings)],
  };
}

export function attachToBridge(ifindex: number, bridge: number): Request {
  return change('attach a port to a bridge', ifindex, uint32(IFLA.master, bridge));
}

export function setMtu(ifindex: number, mtu: number): Request {
  return change('set an MTU', ifindex, uint32(IFLA.mtu, mtu));
}

export function setUp(ifindex: number, up: boolean): Request {
  const parts = [hostOrder(0, ifindex, up ? IFF.up : 0, IFF.up)];
  return { attempt: `set an interface ${up ? 'up' : 'down'}`, type: RTM.setLink, parts };
}

/** Routes may be asymmetric, so the reverse path filter goes off too. */
export function setForwarding(ifindex: number, forwards: boolean): Request {
  const settings = [uint32(INET.forwarding, Number(forwards)), uint32(INET.reversePathFilter, 0)];
  return changeInet('set IP forwarding', ifindex, settings);
}

/** IGMP version 1 has no Leave. Held to it, Linux drops a group with no message, then or later. */
export const IGMP_WITHOUT_LEAVES = 1;

export function forceIgmpVersion(ifindex: number, version: number): Request {
  return changeInet('set the IGMP version', ifindex, [uint32(INET.igmpVersion, version)]);
}

/** With no link-local address, IPv6 sends no solicitation and no listener report. */
export function silenceIpv6(ifindex: number): Request {
  const mode = nested(FAMILY.inet6, uint8(INET6_ADDRESS_MODE, NO_LINK_LOCAL_ADDRESS));
  return change('turn IPv6 addresses off', ifindex, nested(IFLA.perFamily, mode));
}

/** The kernel notices a carrier some time after it comes. Until then it drops what is sent. */
export function isRunning(netlink: Netlink, ifindex: number): boolean {
  const parts = [hostOrder(0, ifindex, 0, 0)];
  const [link] = netlink.exchange([{ attempt: 'read an interface', type: RTM.getLink, parts }]);
  return link !== undefined && (link.readUInt32LE(8) & IFF.running) !== 0;
}

/** Otherwise veth leaves UDP checksums unfinished. `socket` is any in the device's namespace. */
export function disableChecksumOffload(socket: number, name: string): void {
  // A `struct ifreq`, followed by the `struct ethtool_value` that it points to.
  const memory = Buffer.concat([Buffer.alloc(40), hostOrder(ETHTOOL_SET_TRANSMIT_CHECKSUM, 0)]);
  memory.write(name);
  memory.writeBigUInt64LE(addressOf(memory) + 40n, 16);
  checked(libc.ioctl(socket, SIOCETHTOOL, memory), 'turn checksum offload off');
}

export function macBytes(mac: number): Buffer {
  const bytes = Buffer.alloc(6);
  bytes.writeUIntBE(mac, 0, 6);
  return bytes;
}

function describeDevice({ namespace, ifindex, name, mac }: Device, mtu: number): Buffer[] {
  return [
    hostOrder(0, ifindex, 0, 0),
    text(IFLA.name, name),
    uint32(IFLA.namespace, namespace),
    uint32(IFLA.mtu, mtu),
    uint32(IFLA.transmitQueues, 1),
    uint32(IFLA.receiveQueues, 1),
    ...(mac === undefined ? [] : [attribute(IFLA.address, macBytes(mac))]),
  ];
}

function kind(name: string, ...data: readonly Buffer[]): Buffer {
  return nested(IFLA.linkInfo, text(INFO.kind, name), nested(INFO.data, ...data));
}

function changeInet(attempt: string, ifindex: number, settings: readonly Buffer[]): Request {
  const inet = nested(FAMILY.inet, nested(INET_SETTINGS, ...settings));
  return change(attempt, ifindex, nested(IFLA.perFamily, inet));
}

function change(attempt: string, ifindex: number, setting: Buffer): Request {
  return { attempt, type: RTM.setLink, parts: [hostOrder(0, ifindex, 0, 0), setting] };
}
