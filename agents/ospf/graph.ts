/** An area's routers and transit networks, with the links that both of their ends describe. */
import type { Address } from '../core/address.js';
import type { Database } from './database.js';
import { LINK_TYPE, LS_TYPE, type Lsa, type RouterLink, type VertexName } from './formats/lsa.js';

export interface Vertex extends VertexName {
  readonly lsa: Lsa;
  readonly edges: Edge[];
}

export interface Edge {
  readonly to: Vertex;
  /** Absent from a network, which costs nothing to leave. */
  readonly link: RouterLink | undefined;
  /** Those of `to` that lead back. None if it is a network. */
  readonly linksBack: readonly RouterLink[];
}

export class Graph {
  private readonly routers: ReadonlyMap<Address, Vertex>;
  private readonly networks: ReadonlyMap<Address, Vertex>;

  constructor(database: Database) {
    const verticesOf = (type: number): Map<Address, Vertex> =>
      new Map(
        database.living(type).map((lsa) => {
          const { id } = lsa.header;
          return [id, { type, id, lsa, edges: [] }];
        }),
      );
    this.routers = verticesOf(LS_TYPE.router);
    this.networks = verticesOf(LS_TYPE.network);
    for (const router of this.routers.values()) {
      for (const link of linksOf(router)) this.connect(router, link);
    }
  }

  router(id: Address): Vertex | undefined {
    return this.routers.get(id);
  }

  find({ type, id }: VertexName): Vertex | undefined {
    if (type === LS_TYPE.network) return this.networks.get(id);
    return type === LS_TYPE.router ? this.router(id) : undefined;
  }

  /** RFC 2328 16.1, step 2b. */
  private connect(router: Vertex, link: RouterLink): void {
    if (link.type === LINK_TYPE.transit) {
      const network = this.networks.get(link.id);
      if (network?.lsa.body.kind !== 'network') return;
      if (!network.lsa.body.routers.includes(router.id)) return;
      router.edges.push({ to: network, link, linksBack: [] });
      network.edges.push({ to: router, link: undefined, linksBack: [link] });
    } else if (link.type === LINK_TYPE.pointToPoint || link.type === LINK_TYPE.virtual) {
      const to = this.routers.get(link.id);
      const linksBack = linksOf(to).filter(
        ({ type, id }) => type === link.type && id === router.id,
      );
      if (to && linksBack.length > 0) router.edges.push({ to, link, linksBack });
    }
  }
}

export function linksOf(vertex: Vertex | undefined): readonly RouterLink[] {
  return vertex?.lsa.body.kind === 'router' ? vertex.lsa.body.links : [];
}

export function hasFlag({ lsa: { body } }: Vertex, flag: number): boolean {
  return body.kind === 'router' && (body.flags & flag) !== 0;
}

/** Below zero when `a` goes first among equals: networks, then the higher ID (RFC 1584 12.2). */
export function compareVertices(a: VertexName, b: VertexName): number {
  return b.type - a.type || b.id - a.id;
}
