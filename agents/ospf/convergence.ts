/**
 * An LSA on its way is always on some router's retransmission list. So routes have settled at the
 * moment when no router has any of this work left.
 */
import { formatAddress } from '../core/address.js';
import { LS_TYPE } from './formats/lsa.js';
import type { OspfInterface } from './interface.js';
import type { Neighbour } from './neighbour.js';
import type { Router } from './router.js';

export function whatIsUnsettled(router: Router): string | undefined {
  const electing = router.interfaces.find(isElecting);
  if (electing) return `an election on ${electing.link.name}`;
  const behind = router.neighbours().find(isBehind);
  if (behind) return `its adjacency with ${formatAddress(behind.routerId)}`;
  return router.originator.isBehind || router.isCalculating ? 'its routes' : undefined;
}

function isElecting({ state, roles, neighbours }: OspfInterface): boolean {
  const disagrees = (neighbour: Neighbour): boolean =>
    neighbour.hasReached('two-way') && neighbour.roles.designatedRouter !== roles.designatedRouter;
  return state === 'waiting' || (state !== 'point-to-point' && [...neighbours].some(disagrees));
}

function isBehind(neighbour: Neighbour): boolean {
  if (neighbour.state !== 'full') return neighbour.hasReached('ex-start');
  return !neighbour.retransmissions.isEmpty || !isAdvertised(neighbour);
}

/** Another make of router does not tell that its LSA is still to come. */
function isAdvertised({ iface, routerId, address }: Neighbour): boolean {
  const [lsa] = iface.area.database.living(LS_TYPE.router, routerId);
  return lsa?.body.kind === 'router' && lsa.body.links.some(({ data }) => data === address);
}
