/** Where OSPF, working as its RFCs say, will not do what a lab seems to want of it. */
import { itemAt, mediumOf, type Plan, type PlannedLink, type PlannedNode } from './plan.js';

export function ospfWarnings(plan: Plan): string[] {
  if (!plan.nodes.some(({ learnsRoutes }) => learnsRoutes)) return [];
  return plan.links.flatMap((link) => (link.kind === 'atm' ? [] : warningsOn(link, plan)));
}

function warningsOn(link: PlannedLink, plan: Plan): string[] {
  const routers = link.ends
    .map(({ node }) => itemAt(plan.nodes, node))
    .filter(({ kind }) => kind === 'router');
  const speakers = routers.filter(({ learnsRoutes }) => learnsRoutes);
  if (speakers.length === 0) {
    return routers.length > 0
      ? [`no router on ${link.name} runs OSPF, so those that do have no route to it`]
      : [];
  }
  if (mediumOf(link, plan) !== 'broadcast') return [];
  const eligible = speakers.filter(mayBeElected);
  if (eligible.length === 0)
    return [`every router on ${link.name} has OSPF's priority 0, so none is elected`];
  // RFC 1584 14.1.
  return (speakers.some(runsMospf) ? eligible.filter((node) => !runsMospf(node)) : []).map(
    ({ name }) =>
      `${link.name} carries no multicast while ${name}, which lacks MOSPF, is its designated router; give it OSPF's priority 0`,
  );
}

function mayBeElected({ protocols }: PlannedNode): boolean {
  const settings = protocols.find(({ key }) => key === 'ospf')?.settings;
  return settings instanceof Object && 'priority' in settings && settings.priority !== 0;
}

function runsMospf({ protocols }: PlannedNode): boolean {
  return protocols.some(({ key }) => key === 'mospf');
}
