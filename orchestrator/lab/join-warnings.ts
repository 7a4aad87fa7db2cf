/** Where a host with several links joins on one that its feed cannot reach. */
import { type Address, formatAddress } from '../../agents/core/address.js';
import { Memberships } from '../../agents/core/memberships.js';
import { wantsSource } from '../../agents/core/source-filter.js';
import { registryOf } from '../plugins/registry.js';
import { applyMembership } from './membership.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from './plan.js';
import { quote } from './words.js';

/** A host that wants what another sends to a group, and the interfaces on which it ever does. */
interface Wish {
  readonly host: PlannedNode;
  readonly sender: PlannedNode;
  readonly group: Address;
  readonly ends: Set<PlannedInterface>;
}

export function joinWarnings(plan: Plan): string[] {
  const wishes = wishesOfHostsWithSeveralLinks(plan);
  if (wishes.length === 0) return [];
  const networks = multicastNetworks(plan);
  const nameOf = ({ link }: PlannedInterface): string => itemAt(plan.links, link).name;
  return wishes.flatMap(({ host, sender, group, ends }) => {
    const home = networks.get(itemAt(sender.interfaces, 0).link);
    const isReached = ({ link }: PlannedInterface): boolean => networks.get(link) === home;
    const better = host.interfaces.find(
      (end) => isReached(end) && itemAt(plan.links, end.link).kind === 'ethernet',
    );
    if (!better || [...ends].some(isReached)) return [];
    const joins = `${host.name} joins ${formatAddress(group)} on ${[...ends].map(nameOf).join(' and ')}`;
    return `${joins}, where packets from ${sender.name} cannot arrive; give the join "link": ${quote(nameOf(better))}`;
  });
}

function wishesOfHostsWithSeveralLinks({ nodes, flows, timeline }: Plan): Wish[] {
  const hostsByAddress = new Map(nodes.map((node) => [node.address, node]));
  const sendersByGroup = new Map<Address, Set<Address>>();
  for (const { source, destination } of flows) {
    sendersByGroup.set(destination, (sendersByGroup.get(destination) ?? new Set()).add(source));
  }
  const wishes = new Map<string, Wish>();
  for (const { action } of timeline) {
    if (action.type !== 'join') continue;
    const { group, interfaceIndex = 0 } = action;
    const host = itemAt(nodes, action.host);
    if (host.interfaces.length < 2) continue;
    const alone = new Memberships();
    applyMembership(alone, action);
    for (const source of [...action.sources, ...(sendersByGroup.get(group) ?? [])]) {
      const sender = hostsByAddress.get(source);
      if (!sender || !wantsSource(alone.get(interfaceIndex, group), source)) continue;
      const key = `${host.index} ${sender.index} ${group}`;
      const wish = wishes.get(key) ?? { host, sender, group, ends: new Set() };
      wishes.set(key, wish);
      wish.ends.add(itemAt(host.interfaces, interfaceIndex));
    }
  }
  return [...wishes.values()];
}

/** Numbers the links, alike where routers can carry multicast from one to the other. */
function multicastNetworks(plan: Plan): Map<number, number> {
  const routing = registryOf(plan).protocols.filter(({ routes }) => routes === 'multicast');
  const forwards = ({ kind, program, container, protocols }: PlannedNode): boolean =>
    kind === 'router' &&
    (program !== undefined ||
      container !== undefined ||
      protocols.some(({ key }) => routing.some((each) => each.key === key)));
  const networks = new Map<number, number>();
  const crossed = new Set<number>();
  for (const { index: first } of plan.links) {
    if (networks.has(first)) continue;
    const reached = new Set([first]);
    for (const link of reached) {
      networks.set(link, first);
      for (const { node } of itemAt(plan.links, link).ends) {
        const router = itemAt(plan.nodes, node);
        if (crossed.has(node) || !forwards(router)) continue;
        crossed.add(node);
        for (const end of router.interfaces) reached.add(end.link);
      }
    }
  }
  return networks;
}
