import { formatAddress } from '../../../agents/core/address.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from '../../lab/plan.js';
import type { Router } from './router.js';
import { settingsOf } from './router-settings.js';

/** Asks a router that has started, and gives what time zero must still wait for. */
export async function whatRouterLacks(
  plan: Plan,
  node: PlannedNode,
  router: Router,
): Promise<string[]> {
  return [
    ...(await whatOspfLacks(plan, node, router)),
    ...(await whatPimLacks(plan, node, router)),
  ];
}

async function whatOspfLacks(plan: Plan, node: PlannedNode, router: Router): Promise<string[]> {
  if (!router.ospfNeighbours || !settingsOf(node, 'ospf')) return [];
  const settled = await router.ospfNeighbours();
  return neighboursOf(plan, node, 'ospf')
    .map((end) => itemAt(plan.nodes, end.node))
    .filter(({ address }) => !settled.includes(formatAddress(address)))
    .map(({ name }) => `its route to ${name}`);
}

async function whatPimLacks(plan: Plan, node: PlannedNode, router: Router): Promise<string[]> {
  if (!router.neighbours || !settingsOf(node, 'pim')) return [];
  const heard = await router.neighbours();
  const unheard = neighboursOf(plan, node, 'pim')
    .filter((end) => !heard.includes(end.address))
    .map((end) => `its neighbour ${itemAt(plan.nodes, end.node).name}`);
  const lacksRpSet = announcesRps(plan) && (await router.hasRpSet?.()) === false;
  return lacksRpSet ? [...unheard, 'an RP set'] : unheard;
}

/** The far ends whose Hellos the node will hear. Nothing is known of a user's own program. */
export function neighboursOf(
  plan: Plan,
  node: PlannedNode,
  key: 'pim' | 'ospf',
): PlannedInterface[] {
  const speaks = (other: PlannedNode): boolean =>
    other.program?.type !== 'command' && !other.container && !!settingsOf(other, key);
  if (!speaks(node)) return [];
  return node.interfaces
    .flatMap((own) => itemAt(plan.links, own.link).ends.filter((end) => end !== own))
    .filter((end) => end.values.lossRatio < 1 && speaks(itemAt(plan.nodes, end.node)));
}

function announcesRps(plan: Plan): boolean {
  const all = plan.nodes.map((node) => settingsOf(node, 'pim')?.bootstrap);
  return all.some((some) => some?.candidateBsr) && all.some((some) => some?.candidateRp);
}
