/** What a data packet that arrives on `iif` does to a router's state (RFC 7761 4.2). */
import type { PimInterface } from './interface.js';
import type { SourceTree } from './source-tree.js';

/** The two opening rules of RFC 7761 4.2. */
export function restartsKeepalive(tree: SourceTree, iif: PimInterface): boolean {
  if (iif !== tree.rpfInterface) return false;
  return tree.directlyConnected || (tree.upstream.isJoined && tree.inheritedOlist().length > 0);
}

/** CheckSwitchToSpt(S,G) of RFC 7761 4.2.1, which also restarts the Keepalive Timer. */
export function switchesToSpt(tree: SourceTree, iif: PimInterface): boolean {
  if (iif !== tree.shared.rpfInterface || tree.sptBit) return false;
  return tree.router.settings.sptSwitchover === 'immediate' && tree.hasLocalReceivers();
}

/** Update_SPTbit(S,G,iif) of RFC 7761 4.2.2. */
export function setsSptBit(tree: SourceTree, iif: PimInterface): boolean {
  if (tree.sptBit || iif !== tree.rpfInterface || !tree.upstream.isJoined) return false;
  const neighbour = tree.rpfNeighbour();
  return (
    tree.directlyConnected ||
    iif !== tree.shared.rpfInterface ||
    tree.rptOlist().length === 0 ||
    (neighbour !== undefined && neighbour === tree.shared.rpfNeighbour()) ||
    tree.asserts.lostTo(iif) !== undefined ||
    (neighbour !== undefined && starvesSourceJoins(tree))
  );
}

/** The RPF check has failed. If we forward to that link too, so does some other router. */
export function callsForAssert(tree: SourceTree, iif: PimInterface): boolean {
  if (tree.asserts.lostTo(iif)) return false;
  if (tree.sptBit) return tree.couldAssert(iif);
  return tree.inRptOlist(iif) && tree.shared.couldAssert(iif);
}

/**
 * A departure. With both trees on one LAN, the RFC waits for an Assert. None comes if the shared
 * tree's router takes this source from the LAN too, and interfaces that joined only the source
 * would wait for ever. The Prune(S,G,rpt) that follows the bit is held back by the LAN prune delay.
 */
function starvesSourceJoins(tree: SourceTree): boolean {
  return tree.inheritedOlist().some((iface) => !tree.inRptOlist(iface));
}
