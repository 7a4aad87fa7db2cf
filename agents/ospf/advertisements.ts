/** What a router says in its LSAs (RFC 2328 12.4.1 to 12.4.3). */
import { type Address, maskOf } from '../core/address.js';
import { LINK_TYPE, LS_INFINITY, ROUTER_FLAG, type RouterLink } from './formats/lsa.js';
import type { OspfInterface } from './interface.js';
import type { Advertisement } from './originator.js';
import { type Area, BACKBONE, type Router } from './router.js';
import type { Path, RoutingTable } from './routing-table.js';

/** The router's own address is a host route in the lowest area that it can reach. */
export function routerLsa(router: Router, area: Area): Advertisement {
  const { id, activeAreas } = router;
  const links = area.interfaces.filter(({ state }) => state !== 'down').flatMap(linksOf);
  const isLoopback = router.interfaces.every(({ link }) => link.address !== id);
  if (isLoopback && area === activeAreas[0]) {
    links.push({ type: LINK_TYPE.stub, id, data: maskOf(32), metric: 0 });
  }
  const border = activeAreas.length > 1 ? ROUTER_FLAG.border : 0;
  const flags = border | (router.extension?.routerFlags(area) ?? 0);
  return { id, body: { kind: 'router', flags, links } };
}

export function networkLsas(router: Router, area: Area): Advertisement[] {
  return area.interfaces
    .filter(({ state, isTransit }) => state === 'dr' && isTransit)
    .map(({ link, fullNeighbours }) => {
      const routers = [router.id, ...fullNeighbours.map(({ routerId }) => routerId)];
      return {
        id: link.address,
        body: { kind: 'network', mask: maskOf(link.prefixLength), routers },
      };
    });
}

export function summaryLsas(table: RoutingTable, area: Area): Advertisement[] {
  const taken = new Set<Address>();
  return table.networks
    .values()
    .filter((route) => isAdvertised(route, area))
    .map(({ prefix, cost: metric }) => {
      const mask = maskOf(prefix.length);
      // Appendix E: of networks with one address, the more specific have their host bits set.
      const id = taken.has(prefix.address) ? (prefix.address | ~mask) >>> 0 : prefix.address;
      taken.add(id);
      return { id, body: { kind: 'summary', mask, metric } };
    });
}

export function asbrSummaryLsas(table: RoutingTable, area: Area): Advertisement[] {
  return [...table.boundaryRouters]
    .filter(([, path]) => isAdvertised(path, area))
    .map(([id, { cost: metric }]) => ({ id, body: { kind: 'asbr-summary', mask: 0, metric } }));
}

/** With no virtual links, a path's next hops are in its own area. */
function isAdvertised(path: Path, into: Area): boolean {
  const mayEnter = path.type === 'intra-area' || into.id !== BACKBONE;
  return mayEnter && path.area !== into && path.cost < LS_INFINITY;
}

function linksOf(iface: OspfInterface): RouterLink[] {
  const { address: data, cost: metric, prefixLength } = iface.link;
  const stub = {
    type: LINK_TYPE.stub,
    id: iface.subnet.address,
    data: maskOf(prefixLength),
    metric,
  };
  if (iface.isPointToPoint) {
    const type = LINK_TYPE.pointToPoint;
    return [...iface.fullNeighbours.map(({ routerId: id }) => ({ type, id, data, metric })), stub];
  }
  if (!iface.isTransit) return [stub];
  return [{ type: LINK_TYPE.transit, id: iface.roles.designatedRouter, data, metric }];
}
