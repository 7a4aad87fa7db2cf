/**
 * The path of one source's datagrams through one area (RFC 1584 12.2). Every router of the area
 * builds the same tree. It does not depend on the group, whose labels only prune it.
 */
import { networkOf, prefixContains, prefixLengthOf } from '../core/address.js';
import { Heap } from '../core/heap.js';
import { LINK_TYPE, LS_INFINITY, LS_TYPE, type Lsa, OPTION } from '../ospf/formats/lsa.js';
import { compareVertices, type Edge, type Vertex } from '../ospf/graph.js';
import { type AreaView, borderRouter, type NetworkRoute } from '../ospf/routing-table.js';

/** IncomingLinkType, the most preferred first. */
const LINK_TYPES = ['virtual', 'direct', 'normal', 'summary'] as const;

export interface Branch {
  readonly vertex: Vertex;
  readonly parent: Branch | undefined;
  readonly incoming: (typeof LINK_TYPES)[number];
  readonly cost: number;
}

export interface DatagramTree {
  readonly view: AreaView;
  /** How the candidate list began (step 2). */
  readonly origin: 'intra-area' | 'inter-area-1' | 'inter-area-2';
  readonly branches: ReadonlyMap<Vertex, Branch>;
}

export function datagramTree(view: AreaView, sourceNet: NetworkRoute): DatagramTree {
  if (sourceNet.type === 'intra-area' && sourceNet.area === view.area) {
    const root: Branch = {
      vertex: sourceNet.origin,
      parent: undefined,
      incoming: 'direct',
      cost: 0,
    };
    return { view, origin: 'intra-area', branches: grow([root], forwardCost) };
  }
  const origin = sourceNet.type === 'inter-area' ? 'inter-area-1' : 'inter-area-2';
  return { view, origin, branches: grow(entrances(view, sourceNet), reverseCost) };
}

/** Steps 3 to 6. */
function grow(roots: readonly Branch[], costOf: (edge: Edge) => number): Map<Vertex, Branch> {
  const tree = new Map<Vertex, Branch>();
  const best = new Map<Vertex, Branch>();
  const candidates = new Heap<Branch>(
    (a, b) => (a.cost - b.cost || compareVertices(a.vertex, b.vertex)) < 0,
  );
  const offer = (branch: Branch): void => {
    const { vertex } = branch;
    const known = best.get(vertex);
    if (tree.has(vertex) || !isMulticastCapable(vertex.lsa)) return;
    if (known && compareBranches(branch, known) >= 0) return;
    best.set(vertex, branch);
    candidates.push(branch);
  };

  for (const root of roots) offer(root);
  for (let parent = candidates.pop(); parent; parent = candidates.pop()) {
    if (best.get(parent.vertex) !== parent) continue;
    tree.set(parent.vertex, parent);
    for (const edge of parent.vertex.edges) {
      const incoming = edge.link?.type === LINK_TYPE.virtual ? 'virtual' : 'normal';
      offer({ vertex: edge.to, parent, incoming, cost: parent.cost + costOf(edge) });
    }
  }
  return tree;
}

/** Step 5c. Below zero when `a` is the better way to their vertex. */
function compareBranches(a: Branch, b: Branch): number {
  return (
    a.cost - b.cost ||
    LINK_TYPES.indexOf(a.incoming) - LINK_TYPES.indexOf(b.incoming) ||
    (a.parent && b.parent ? compareVertices(a.parent.vertex, b.parent.vertex) : 0)
  );
}

function forwardCost({ link }: Edge): number {
  return link?.metric ?? 0;
}

/** Step 5b: summaries give only the cost towards a source, so the rest must count that way too. */
function reverseCost({ linksBack }: Edge): number {
  return linksBack.length === 0 ? 0 : Math.min(...linksBack.map(({ metric }) => metric));
}

/** RFC 1584 12.2.2 and 12.2.3: the border routers that advertise the best match for the source. */
function entrances(view: AreaView, { prefix }: NetworkRoute): Branch[] {
  const matches = view.area.database.living(LS_TYPE.summary).flatMap((lsa) => {
    const { header, body } = lsa;
    if (body.kind !== 'summary' || body.metric === LS_INFINITY) return [];
    const length = prefixLengthOf(body.mask);
    const range = { address: networkOf(header.id, length), length };
    if (length > prefix.length || !prefixContains(range, prefix.address)) return [];
    const vertex = borderRouter(view, header.advertisingRouter)?.vertex;
    return vertex ? { lsa, length, vertex, cost: body.metric } : [];
  });
  const longest = Math.max(...matches.map(({ length }) => length));
  return matches
    .filter(({ lsa, length }) => length === longest && isMulticastCapable(lsa))
    .map(({ vertex, cost }) => ({ vertex, parent: undefined, incoming: 'summary', cost }));
}

function isMulticastCapable({ header }: Lsa): boolean {
  return (header.options & OPTION.multicast) !== 0;
}
