/** The tunnels by which multicast routers reach each other across plain DiffServ routers. */
import { Heap } from '../../agents/core/heap.js';
import { VXLAN_OVERHEAD_BYTES } from '../trace/vxlan.js';
import { DEFAULT_LINK_VALUES, DEFAULT_MTU } from './link-values.js';
import { type DraftLink, type Links, overlayLink } from './links.js';
import type { DraftNode, Nodes } from './nodes.js';
import type { Problems } from './problems.js';
import type { LabProtocols } from './protocols.js';
import { quote } from './words.js';

/** RFC 791. */
const MIN_MTU = 68;

interface Reached {
  readonly node: DraftNode;
  readonly cost: number;
  readonly mtu: number;
}

/** One for each two multicast routers with a way between them that has only plain routers on it. */
export function addTunnels(
  nodes: Nodes,
  links: Links,
  protocols: LabProtocols,
  problems: Problems,
): void {
  const runs = (node: DraftNode, key: string): boolean =>
    protocols.byNode.get(node)?.some((protocol) => protocol.key === key) ?? false;
  const routers = nodes.all.filter(
    (node) => node.kind === 'router' && !node.program && !node.container && runs(node, 'multigrip'),
  );
  const plain = new Set(routers.filter((node) => !runs(node, 'pim')));
  if (plain.size === 0 || !problems.isEmpty) return;

  const linksOf = new Map(routers.map((node): [DraftNode, DraftLink[]] => [node, []]));
  for (const link of links.all.filter(({ kind }) => kind === 'ethernet')) {
    for (const { node } of link.ends) if (node) linksOf.get(node)?.push(link);
  }
  const multicast = routers.filter((node) => !plain.has(node));
  const ways = new Map(multicast.map((node) => [node, waysFrom(node, linksOf, plain)]));
  for (const [one, reached] of ways) {
    for (const [other, there] of reached) {
      const back = ways.get(other)?.get(one);
      if (!back || other.index < one.index) continue;
      const mtu = Math.min(there.mtu, back.mtu) - VXLAN_OVERHEAD_BYTES;
      if (mtu < MIN_MTU) {
        problems.add(
          one.place,
          `the MTU on the way to ${quote(other.name)} is too small for a tunnel`,
        );
      }
      const ends = [there, back].map(({ cost }, position) => {
        return { node: position === 0 ? one : other, values: { ...DEFAULT_LINK_VALUES, cost } };
      });
      const name = `tunnel-${one.name}-${other.name}`;
      links.overlays.push(
        overlayLink({ kind: 'tunnel', name, ends, mtu }, one.place, links, problems),
      );
    }
  }
}

/** The cheapest way to each multicast router, by Dijkstra's algorithm. */
function waysFrom(
  start: DraftNode,
  linksOf: ReadonlyMap<DraftNode, readonly DraftLink[]>,
  plain: ReadonlySet<DraftNode>,
): Map<DraftNode, Reached> {
  const reached = new Map<DraftNode, Reached>();
  const queue = new Heap<Reached>((a, b) => a.cost < b.cost);
  queue.push({ node: start, cost: 0, mtu: Infinity });
  for (let next = queue.pop(); next; next = queue.pop()) {
    const { node: here } = next;
    if (reached.has(here)) continue;
    reached.set(here, next);
    if (here !== start && !plain.has(here)) continue;
    for (const { ends, fields } of linksOf.get(here) ?? []) {
      const cost = next.cost + (ends.find(({ node }) => node === here)?.values.cost ?? 0);
      const mtu = Math.min(next.mtu, fields.get('mtu') ?? DEFAULT_MTU);
      for (const { node } of ends) {
        if (node && linksOf.has(node) && (here !== start || plain.has(node)))
          queue.push({ node, cost, mtu });
      }
    }
  }
  return new Map([...reached].filter(([node]) => node !== start && !plain.has(node)));
}
