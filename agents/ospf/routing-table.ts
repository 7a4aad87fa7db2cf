/** The routing table, built from nothing each time (RFC 2328 16.1 and 16.2). */
import { type Address, networkOf, type Prefix, prefixLengthOf } from '../core/address.js';
import type { LearntRoute } from '../core/ports.js';
import { PrefixMap } from '../core/prefix-map.js';
import { LINK_TYPE, LS_INFINITY, LS_TYPE, ROUTER_FLAG } from './formats/lsa.js';
import { compareVertices, Graph, hasFlag, linksOf, type Vertex } from './graph.js';
import { type Area, BACKBONE } from './router.js';
import { type NextHop, type Reached, shortestPaths, union } from './shortest-paths.js';

export interface Path {
  readonly type: 'intra-area' | 'inter-area';
  readonly area: Area;
  readonly cost: number;
  readonly nextHops: readonly NextHop[];
  /** The Link State Origin, or for an inter-area path the border router. */
  readonly origin: Vertex;
}

export interface NetworkRoute extends Path {
  readonly prefix: Prefix;
}

export interface AreaView {
  readonly area: Area;
  readonly graph: Graph;
  readonly tree: ReadonlyMap<Vertex, Reached>;
}

export class RoutingTable {
  readonly networks = new PrefixMap<NetworkRoute>();
  /** The AS boundary routers, of which other areas must be told. */
  readonly boundaryRouters = new Map<Address, Path>();
  readonly views: readonly AreaView[];

  constructor(
    private readonly routerId: Address,
    activeAreas: readonly Area[],
  ) {
    this.views = activeAreas.map((area) => {
      const graph = new Graph(area.database);
      return { area, graph, tree: shortestPaths(graph, area, routerId) };
    });
    for (const view of this.views) this.addIntraArea(view);
    for (const view of this.views) {
      if (this.views.length === 1 || view.area.id === BACKBONE) this.addInterArea(view);
    }
  }

  /** Of next hops with equal cost, the lowest address is taken. */
  learntRoutes(): LearntRoute[] {
    return this.networks.values().flatMap(({ prefix, cost: metric, nextHops }) => {
      const [hop] = nextHops.toSorted((a, b) => (a.address ?? 0) - (b.address ?? 0));
      if (hop?.address === undefined) return [];
      return { prefix, interfaceIndex: hop.iface.link.index, nextHop: hop.address, metric };
    });
  }

  private addIntraArea({ area, tree }: AreaView): void {
    for (const { vertex: origin, cost, nextHops } of tree.values()) {
      const path: Path = { type: 'intra-area', area, cost, nextHops, origin };
      const { body } = origin.lsa;
      if (body.kind === 'network') this.addNetwork(origin.id, body.mask, path);
      if (hasFlag(origin, ROUTER_FLAG.external)) this.addBoundaryRouter(origin.id, path);
      for (const { type, id, data, metric } of linksOf(origin)) {
        if (type === LINK_TYPE.stub) this.addNetwork(id, data, { ...path, cost: cost + metric });
      }
    }
  }

  private addInterArea(view: AreaView): void {
    const { area } = view;
    const types = [LS_TYPE.summary, LS_TYPE['asbr-summary']];
    for (const { header, body } of types.flatMap((type) => area.database.living(type))) {
      const border = borderRouter(view, header.advertisingRouter);
      if (!('metric' in body) || body.metric === LS_INFINITY) continue;
      if (!border || header.advertisingRouter === this.routerId) continue;
      const { vertex: origin, nextHops } = border;
      const cost = border.cost + body.metric;
      const path: Path = { type: 'inter-area', area, cost, nextHops, origin };
      if (body.kind === 'summary') this.addNetwork(header.id, body.mask, path);
      else this.addBoundaryRouter(header.id, path);
    }
  }

  private addNetwork(id: Address, mask: Address, path: Path): void {
    const length = prefixLengthOf(mask);
    const prefix = { address: networkOf(id, length), length };
    this.networks.set(prefix, { ...better(this.networks.get(prefix), path), prefix });
  }

  private addBoundaryRouter(id: Address, path: Path): void {
    this.boundaryRouters.set(id, better(this.boundaryRouters.get(id), path));
  }
}

/** The way to an area border router, if the area has one. */
export function borderRouter({ graph, tree }: AreaView, id: Address): Reached | undefined {
  const vertex = graph.router(id);
  return vertex && hasFlag(vertex, ROUTER_FLAG.border) ? tree.get(vertex) : undefined;
}

/** Intra-area paths are all known before the first inter-area one. */
function better(known: Path | undefined, found: Path): Path {
  if (!known || (known.type === found.type && found.cost < known.cost)) return found;
  if (known.type !== found.type || known.cost < found.cost || known.area !== found.area)
    return known;
  // A network's own LSA stays the origin, and otherwise the one with the higher ID is.
  const isFoundFirst = compareVertices(found.origin, known.origin) < 0;
  return { ...(isFoundFirst ? found : known), nextHops: union(known.nextHops, found.nextHops) };
}
