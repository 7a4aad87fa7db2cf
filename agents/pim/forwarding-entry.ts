/**
 * Turns the rules of RFC 7761 4.2 into an entry for the data plane. The entry forwards what the
 * rules would, and makes an upcall only for a packet that would change some state.
 */
import type { ForwardingEntry } from '../core/ports.js';
import { callsForAssert, restartsKeepalive, setsSptBit, switchesToSpt } from './data-rules.js';
import type { PimInterface } from './interface.js';
import type { SourceTree } from './source-tree.js';

interface Paths {
  readonly incoming: PimInterface | undefined;
  readonly outgoing: readonly PimInterface[];
  /** Besides those where a packet would call for an Assert. */
  readonly watched: readonly (PimInterface | undefined)[];
}

export function forwardingEntry(
  tree: SourceTree,
  lastArrival: PimInterface | undefined,
): ForwardingEntry {
  const { incoming, outgoing, watched } = choosePaths(tree, lastArrival);
  const others = tree.router.interfaces.filter((iface) => iface !== incoming);
  const indexesWhere = (holds: (iface: PimInterface) => boolean): number[] =>
    others.filter(holds).map(({ link }) => link.index);
  return {
    source: tree.source,
    group: tree.group,
    incoming: incoming?.link.index,
    outgoing: incoming ? indexesWhere((iface) => outgoing.includes(iface)) : [],
    copyToAgent: incoming !== undefined && needsCopy(tree, incoming),
    watched: indexesWhere((iface) => watched.includes(iface) || callsForAssert(tree, iface)),
  };
}

function choosePaths(tree: SourceTree, lastArrival: PimInterface | undefined): Paths {
  const towardsSource = tree.rpfInterface;
  const towardsRp = tree.shared.rpfInterface;
  if (tree.handover.forwardsByHand) {
    return { incoming: undefined, outgoing: [], watched: [towardsSource, towardsRp] };
  }

  const rptOlist = towardsRp || tree.shared.iAmRp ? tree.rptOlist() : [];
  // The next packet from the source may set the bit, and be forwarded as though it had.
  const isSourceTreeDue = towardsSource !== undefined && setsSptBit(tree, towardsSource);
  const needsSharedTree = rptOlist.length > 0 && towardsRp !== towardsSource;
  if (tree.sptBit || tree.directlyConnected || (isSourceTreeDue && !needsSharedTree)) {
    return { incoming: towardsSource, outgoing: tree.inheritedOlist(), watched: [] };
  }
  if (rptOlist.length > 0) {
    const watched = isSourceTreeDue ? [towardsSource] : [];
    return { incoming: towardsRp, outgoing: rptOlist, watched };
  }
  // Unwanted packets are dropped where they arrive. Their count keeps the entry while they last.
  return { incoming: lastArrival, outgoing: [], watched: [] };
}

function needsCopy(tree: SourceTree, incoming: PimInterface): boolean {
  if (tree.register.state === 'join' || setsSptBit(tree, incoming)) return true;
  if (tree.keepalive.running) return false;
  return restartsKeepalive(tree, incoming) || switchesToSpt(tree, incoming);
}
