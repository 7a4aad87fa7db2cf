/**
 * Tells a packet that went round in a circle from one that merely came twice.
 *
 * A frame does not say which frame caused it. Its possible parents are the earlier crossings of the
 * same packet that its sender could hear, with a TTL one higher. A crossing is in a loop when every
 * such line of ancestors leads to an earlier crossing by the same sender. If one line does not, the
 * packet may have come by two paths, as in a switchover, and that is no loop.
 */
import { isMulticast } from '../../agents/core/address.js';
import { isPlainRouter, itemAt, type Plan } from '../lab/plan.js';
import type { Crossing } from './recent-crossings.js';

/**
 * The circle that the first of `crossings` closes, from the sender's earlier crossing to that one.
 * `crossings` are those of one packet, latest first.
 */
export function findLoop(plan: Plan, crossings: readonly Crossing[]): Crossing[] | undefined {
  const [repeat, ...earlier] = crossings;
  // A packet may well cross the same carrier on its way to a router and on from it.
  if (!repeat || isByCarrier(plan, repeat)) return undefined;
  if (!earlier.some((crossing) => isSameHop(crossing, repeat))) return undefined;

  // A map is iterated in the order of insertion, so this is a breadth-first search.
  const childOf = new Map<Crossing, Crossing | undefined>([[repeat, undefined]]);
  let origin: Crossing | undefined;
  for (const crossing of childOf.keys()) {
    if (crossing !== repeat && isSameHop(crossing, repeat)) {
      origin ??= crossing;
      continue;
    }
    const parents = earlier.filter((candidate) => mayBeParent(plan, candidate, crossing));
    if (parents.length === 0) return undefined;
    for (const parent of parents) if (!childOf.has(parent)) childOf.set(parent, crossing);
  }

  const circle: Crossing[] = [];
  for (let step = origin; step; step = childOf.get(step)) circle.push(step);
  return circle;
}

/** An ATM switch or a plain router, which leaves a multicast packet's TTL as it is. */
function isByCarrier(plan: Plan, { sender, flow }: Crossing): boolean {
  const node = plan.nodes[sender.node ?? -1];
  if (node?.kind !== 'router') return node?.kind === 'atm-switch';
  return isPlainRouter(node) && isMulticast(itemAt(plan.flows, flow).destination);
}

function isSameHop(a: Crossing, b: Crossing): boolean {
  return a.sender === b.sender && a.isTunnelled === b.isTunnelled;
}

function mayBeParent(plan: Plan, parent: Crossing, child: Crossing): boolean {
  const { node } = child.sender;
  if (parent.number >= child.number || parent.sender.node === node) return false;
  // The TTL stands still along a tunnel, and either end of it may or may not lower it.
  const fall = parent.ttl - child.ttl;
  const touchesTunnel = parent.isTunnelled || child.isTunnelled;
  const expected = isByCarrier(plan, child) ? 0 : 1;
  if (fall !== expected && !(fall === 0 && touchesTunnel)) return false;
  return itemAt(plan.links, parent.sender.link).ends.some((end) => end.node === node);
}
