import type { Assert } from './formats/assert.js';
import type { Neighbour } from './interface.js';
import { badGroup, badSource, type Refusal } from './refusal.js';
import type { Router } from './router.js';

/** RFC 7761 4.6.2: the (*,G) machine sees only what leaves the (S,G) machine in NoInfo. */
export function receiveAssert(
  router: Router,
  { iface, address }: Neighbour,
  { group, source, rpt, metricPreference, metric }: Assert,
): Refusal | undefined {
  const namesNoSource = rpt && source === 0;
  const refusal = badGroup(group) ?? (namesNoSource ? undefined : badSource(source));
  const shared = router.groups.get(group.address);
  if (refusal || !shared) return refusal;
  const theirs = { rpt, metricPreference, metric, address };

  if (!namesNoSource) {
    const tree = shared.sourceTree(source);
    const before = tree.asserts.stateOf(iface);
    tree.asserts.receive(iface, theirs);
    const after = tree.asserts.stateOf(iface);
    // Actions A6.
    const isOnSourceTree = iface === tree.rpfInterface && tree.upstream.isJoined;
    if (before === 'no-info' && after === 'loser' && isOnSourceTree) tree.sourceTreeArrived();
    if (before !== 'no-info' || after !== 'no-info') return undefined;
  }
  shared.asserts.receive(iface, theirs);
  return undefined;
}
