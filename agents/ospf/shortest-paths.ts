/** The first stage of RFC 2328 16.1: Dijkstra's algorithm over an area, with next hops (16.1.1). */
import { type Address, prefixContains } from '../core/address.js';
import { Heap } from '../core/heap.js';
import { LINK_TYPE } from './formats/lsa.js';
import { compareVertices, type Edge, type Graph, type Vertex } from './graph.js';
import type { OspfInterface } from './interface.js';
import type { Area } from './router.js';

export interface NextHop {
  readonly iface: OspfInterface;
  /** Absent for a network that the interface is on. */
  readonly address: Address | undefined;
}

export interface Reached {
  readonly vertex: Vertex;
  readonly cost: number;
  /** None for the root. */
  nextHops: readonly NextHop[];
}

/** In the order in which they join the tree. */
export function shortestPaths(graph: Graph, area: Area, rootId: Address): Map<Vertex, Reached> {
  const tree = new Map<Vertex, Reached>();
  const root = graph.router(rootId);
  if (!root) return tree;
  const best = new Map<Vertex, Reached>();
  const candidates = new Heap<Reached>(
    (a, b) => (a.cost - b.cost || compareVertices(a.vertex, b.vertex)) < 0,
  );
  candidates.push({ vertex: root, cost: 0, nextHops: [] });
  for (let near = candidates.pop(); near; near = candidates.pop()) {
    if (tree.has(near.vertex)) continue;
    tree.set(near.vertex, near);
    for (const edge of near.vertex.edges) {
      const cost = near.cost + (edge.link?.metric ?? 0);
      const known = best.get(edge.to);
      if (tree.has(edge.to) || (known && cost > known.cost)) continue;
      const hops = near.vertex === root ? firstHops(area, edge) : inherit(near.nextHops, edge);
      const nextHops = hops.filter(isOnLink);
      if (nextHops.length === 0) continue;
      if (cost === known?.cost) {
        known.nextHops = union(known.nextHops, nextHops);
        continue;
      }
      const reached = { vertex: edge.to, cost, nextHops };
      best.set(edge.to, reached);
      candidates.push(reached);
    }
  }
  return tree;
}

export function union(some: readonly NextHop[], others: readonly NextHop[]): NextHop[] {
  return [...new Set([...some, ...others])];
}

/** None for a link that has failed since the router's own LSA, which may not be replaced yet. */
function firstHops(area: Area, { link, to }: Edge): NextHop[] {
  const iface = area.interfaces.find((each) => each.link.address === link?.data);
  if (!iface) return [];
  if (link?.type === LINK_TYPE.transit) {
    return iface.state === 'down' ? [] : [{ iface, address: undefined }];
  }
  const neighbours = iface.fullNeighbours.filter(({ routerId }) => routerId === to.id);
  return neighbours.map(({ address }) => ({ iface, address }));
}

/** Unnumbered links are left out, and a kernel takes no gateway from beyond a link's subnet. */
function isOnLink({ iface, address }: NextHop): boolean {
  return (
    address === undefined ||
    (address !== iface.link.address && prefixContains(iface.subnet, address))
  );
}

function inherit(nextHops: readonly NextHop[], { linksBack }: Edge): readonly NextHop[] {
  return nextHops.flatMap((hop) =>
    hop.address === undefined ? linksBack.map(({ data }) => ({ ...hop, address: data })) : hop,
  );
}
