import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from '../../lab/plan.js';
import type { Router } from './router.js';
import { settingsOf } from './router-settings.js';

/** Asks a router that has started, and gives what time zero must still wait for. */
export async function whatRouterLacks(
  plan: Plan,
  node: PlannedNode,
  router: Router,
): Promise<string[]> {
  if (!router.neighbours || !settingsOf(node, 'pim')) return [];
  const heard = await router.neighbours();
  const unheard = pimNeighboursOf(plan, node)
    .filter((end) => !heard.includes(end.address))
    .map((end) => `its neighbour ${itemAt(plan.nodes, end.node).name}`);
  const lacksRpSet = announcesRps(plan) && (await router.hasRpSet?.()) === false;
  return lacksRpSet ? [...unheard, 'an RP set'] : unheard;
}

/** The far ends whose Hellos the node will hear. Nothing is known of a user's own program. */
export function pimNeighboursOf(plan: Plan, node: PlannedNode): PlannedInterface[] {
  const speaksPim = (other: PlannedNode): boolean =>
    other.program?.type !== 'command' && !other.container && !!settingsOf(other, 'pim');
  if (!speaksPim(node)) return [];
  return node.interfaces
    .flatMap((own) => itemAt(plan.links, own.link).ends.filter((end) => end !== own))
    .filter((end) => end.values.lossRatio < 1 && speaksPim(itemAt(plan.nodes, end.node)));
}

function announcesRps(plan: Plan): boolean {
  const all = plan.nodes.map((node) => settingsOf(node, 'pim')?.bootstrap);
  return all.some((some) => some?.candidateBsr) && all.some((some) => some?.candidateRp);
}
