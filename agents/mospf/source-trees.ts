/** This router's place on a source's trees, as interfaces (RFC 1584 12.2.6, 12.2.7 and 12.3). */
import type { Address } from '../core/address.js';
import { wantsSource } from '../core/source-filter.js';
import { LINK_TYPE, LS_TYPE, ROUTER_FLAG, type RouterLink } from '../ospf/formats/lsa.js';
import { type Graph, hasFlag, type Vertex } from '../ospf/graph.js';
import type { OspfInterface } from '../ospf/interface.js';
import { type Area, BACKBONE, type Router } from '../ospf/router.js';
import type { NetworkRoute } from '../ospf/routing-table.js';
import { type Branch, type DatagramTree, datagramTree } from './datagram-tree.js';
import { servesHosts } from './membership.js';

/** One area's part of the router's place. */
interface Subtree {
  readonly area: Area;
  readonly graph: Graph;
  /** The AssociatedInterface of each vertex below this router. */
  readonly exits: ReadonlyMap<Vertex, OspfInterface>;
  readonly wildCardExits: readonly OspfInterface[];
}

/** What all the groups and hosts of one source network have in common. */
export class SourceTrees {
  readonly upstream: OspfInterface | undefined;
  private readonly subtrees: readonly Subtree[];

  constructor(
    private readonly router: Router,
    readonly sourceNet: NetworkRoute,
  ) {
    const trees = router.table.views.map((view) => datagramTree(view, sourceNet));
    this.upstream = this.chooseUpstream(trees);
    this.subtrees = trees.map((tree) => subtreeOf(tree, router.id));
  }

  downstream(source: Address, group: Address): OspfInterface[] {
    if (!this.upstream) return [];
    const labelled = this.subtrees.flatMap((subtree) => labelledExits(subtree, group));
    const exits = new Set([...labelled, ...this.stubsWithMembers(source, group)]);
    return [...exits].filter((iface) => iface !== this.upstream && iface.state !== 'down');
  }

  /** RFC 1584 12.2.7. */
  private chooseUpstream(trees: readonly DatagramTree[]): OspfInterface | undefined {
    const [root] = trees
      .flatMap(({ view: { area, graph }, origin, branches }) => {
        const vertex = graph.router(this.router.id);
        const branch = vertex && branches.get(vertex);
        const isReached = branch?.incoming === 'direct' || branch?.incoming === 'normal';
        return isReached && origin !== 'inter-area-2' ? { area, branch } : [];
      })
      .sort(
        (a, b) =>
          Number(b.area.id === BACKBONE) - Number(a.area.id === BACKBONE) ||
          a.branch.cost - b.branch.cost ||
          b.area.id - a.area.id,
      );
    if (!root) return undefined;
    const { area, branch } = root;
    if (branch.parent) return interfaceFrom(area, branch.parent.vertex, branch.vertex);
    const { address, length } = this.sourceNet.prefix;
    return area.interfaces.find(
      ({ subnet }) => subnet.address === address && subnet.length === length,
    );
  }

  /**
   * The RFC adds transit networks here too. But those are on the tree already, and their members
   * would get a second copy whenever the designated router is not the network's parent.
   */
  private stubsWithMembers(source: Address, group: Address): OspfInterface[] {
    const { interfaces, ports } = this.router;
    return ports.memberships.ofGroup(group).flatMap(({ interfaceIndex, filter }) => {
      const iface = interfaces[interfaceIndex];
      return iface && servesHosts(iface) && !iface.isTransit && wantsSource(filter, source)
        ? iface
        : [];
    });
  }
}

function subtreeOf({ view: { area, graph }, branches }: DatagramTree, routerId: Address): Subtree {
  const self = graph.router(routerId);
  const exits = new Map<Vertex, OspfInterface>();
  const exitTo = ({ vertex, parent }: Branch): OspfInterface | undefined => {
    if (!parent) return undefined;
    if (parent.vertex !== self) return exits.get(parent.vertex);
    const link = chosenLink(self, vertex);
    return area.interfaces.find((iface) => iface.link.address === link?.data);
  };
  for (const branch of branches.values()) {
    const exit = exitTo(branch);
    if (exit) exits.set(branch.vertex, exit);
  }
  const wildCards = [...exits].filter(([vertex]) => hasFlag(vertex, ROUTER_FLAG.wildCard));
  return { area, graph, exits, wildCardExits: wildCards.map(([, exit]) => exit) };
}

/** RFC 1584 12.2.6. */
function labelledExits(subtree: Subtree, group: Address): readonly OspfInterface[] {
  const { area, graph, exits, wildCardExits } = subtree;
  if (exits.size === 0) return [];
  const found = [...wildCardExits];
  for (const { header, body } of area.database.living(LS_TYPE['group-membership'], group)) {
    for (const name of body.kind === 'group-membership' ? body.vertices : []) {
      const vertex = graph.find(name);
      const isOriginator = vertex?.lsa.header.advertisingRouter === header.advertisingRouter;
      const exit = isOriginator ? exits.get(vertex) : undefined;
      if (exit) found.push(exit);
    }
  }
  return found;
}

function interfaceFrom(area: Area, parent: Vertex, self: Vertex): OspfInterface | undefined {
  if (parent.type === LS_TYPE.network) {
    const own = chosenLink(self, parent);
    return area.interfaces.find(({ link }) => link.address === own?.data);
  }
  const theirs = chosenLink(parent, self);
  return area.interfaces.find(({ neighbours }) =>
    [...neighbours].some(({ address }) => address === theirs?.data),
  );
}

/**
 * The cheapest of parallel links (step 5d). An entry has one incoming interface, so both ends must
 * pick the same among equals: the one with the highest address.
 */
function chosenLink(router: Vertex, to: Vertex): RouterLink | undefined {
  const links = router.edges.flatMap((edge) => (edge.to === to && edge.link ? edge.link : []));
  return links
    .filter(({ type }) => type !== LINK_TYPE.virtual)
    .sort((a, b) => a.metric - b.metric || b.data - a.data)[0];
}
