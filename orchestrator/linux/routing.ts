/** Requests for IPv4 addresses, neighbours and routes. */
import type { Address, Prefix } from '../../agents/core/address.js';
import { Attributes, attribute, bigEndian32, hostOrder, uint32 } from './attributes.js';
import { macBytes } from './links.js';
import { FLAG, type Netlink, type Request } from './netlink.js';
import type { SystemRoute } from './network-view.js';
import { FAMILY } from './socket.js';

const RTM = {
  newAddress: 20,
  newRoute: 24,
  deleteRoute: 25,
  getRoute: 26,
  newNeighbour: 28,
} as const;
const IFA_LOCAL = 2;
const NDA = { address: 1, mac: 2 } as const;
const PERMANENT = 0x80;
const RTA = { destination: 1, interface: 4, gateway: 5, priority: 6 } as const;
const ROUTE_TYPE = { any: 0, unicast: 1, unreachable: 7 } as const;
const MAIN_TABLE = 254;
const ROUTE_HEADER_BYTES = 12;

/** The kernel's RTPROT_STATIC and RTPROT_OSPF. */
const ORIGIN = { static: 4, learnt: 188 } as const;
type Origin = keyof typeof ORIGIN;
/** RTPROT_KERNEL, of the route that an interface's address brings with it. */
const ATTACHED_ORIGIN = 2;

/** Behind the kernel's own route to an attached subnet, which is thus never replaced. */
const PRIORITY = 10;

export interface Gateway {
  readonly ifindex: number;
  readonly address: Address;
}

export function addAddress(ifindex: number, address: Address, prefixLength: number): Request {
  const header = [Uint8Array.of(FAMILY.inet, prefixLength, 0, 0), hostOrder(ifindex)];
  return {
    attempt: 'add an address',
    type: RTM.newAddress,
    flags: FLAG.create,
    parts: [...header, bigEndian32(IFA_LOCAL, address)],
  };
}

export function addPermanentNeighbour(ifindex: number, address: Address, mac: number): Request {
  return {
    attempt: 'add a neighbour',
    type: RTM.newNeighbour,
    flags: FLAG.create | FLAG.replace,
    parts: [
      hostOrder(FAMILY.inet, ifindex, PERMANENT),
      bigEndian32(NDA.address, address),
      attribute(NDA.mac, macBytes(mac)),
    ],
  };
}

/** With no gateway, the prefix is unreachable. */
export function replaceRoute(
  prefix: Prefix,
  gateway: Gateway | undefined,
  origin: Origin = 'static',
): Request {
  const via = gateway
    ? [uint32(RTA.interface, gateway.ifindex), bigEndian32(RTA.gateway, gateway.address)]
    : [];
  return {
    attempt: 'add a route',
    type: RTM.newRoute,
    flags: FLAG.create | FLAG.replace,
    parts: [
      ...routeKey(prefix, gateway ? ROUTE_TYPE.unicast : ROUTE_TYPE.unreachable, origin),
      ...via,
    ],
  };
}

/** Programs that name no interface then join and send to groups on this one. */
export function routeGroupsTo(ifindex: number): Request {
  const groups = routeKey({ address: 0xe0000000, length: 4 }, ROUTE_TYPE.unicast, 'static');
  return {
    attempt: 'add the route to the groups',
    type: RTM.newRoute,
    flags: FLAG.create | FLAG.replace,
    parts: [...groups, uint32(RTA.interface, ifindex)],
  };
}

/** A user may have deleted it already, or put another in its place. */
export function deleteRoute(prefix: Prefix, origin: Origin = 'static'): Request {
  const parts = routeKey(prefix, ROUTE_TYPE.any, origin);
  return { attempt: 'delete a route', type: RTM.deleteRoute, parts, harmless: ['ESRCH'] };
}

/**
 * The kernel announces a deletion before it makes it, and look-ups take no lock. This request deletes
 * nothing, but waits for the lock that the change holds.
 */
export function waitForRouteChange(): Request {
  return deleteRoute({ address: 0, length: 32 });
}

/** Whether it looks like a route that `addAddress` or `replaceRoute` has made. */
export function isOurs({ origin, metric }: SystemRoute): boolean {
  const hasOurOrigin = origin === ORIGIN.static || origin === ORIGIN.learnt;
  return origin === ATTACHED_ORIGIN || (hasOurOrigin && metric === PRIORITY);
}

/** Those with a gateway that `replaceRoute` has added. */
export function readRoutes(
  netlink: Netlink,
  origin: Origin,
): { prefix: Prefix; nextHop: Address }[] {
  const parts = [hostOrder(FAMILY.inet, 0, 0)];
  const all = netlink.dump({ attempt: 'list the routes', type: RTM.getRoute, parts });
  return all.flatMap((body) => {
    if (body.readUInt8(4) !== MAIN_TABLE || body.readUInt8(5) !== ORIGIN[origin]) return [];
    const fields = new Attributes(body.subarray(ROUTE_HEADER_BYTES));
    const prefix = { address: fields.bigEndian32(RTA.destination) ?? 0, length: body.readUInt8(1) };
    const nextHop = fields.bigEndian32(RTA.gateway);
    const isOurs = fields.bytes(RTA.priority).equals(hostOrder(PRIORITY));
    return isOurs && nextHop !== undefined ? { prefix, nextHop } : [];
  });
}

function routeKey(prefix: Prefix, type: number, origin: Origin): Uint8Array[] {
  return [
    Uint8Array.of(
      FAMILY.inet,
      prefix.length,
      0,
      0,
      MAIN_TABLE,
      ORIGIN[origin],
      0,
      type,
      0,
      0,
      0,
      0,
    ),
    bigEndian32(RTA.destination, prefix.address),
    uint32(RTA.priority, PRIORITY),
  ];
}
