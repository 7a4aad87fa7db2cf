/** Sources that a lab's costs put beyond DVMRP's reach. */
import { isMulticast } from '../../agents/core/address.js';
import { formatTime } from '../../agents/core/units.js';
import { INFINITY } from '../../agents/dvmrp/formats/report.js';
import type { DraftLink } from './links.js';
import {
  type Action,
  itemAt,
  type Plan,
  type PlannedInterface,
  type PlannedLink,
  type PlannedNode,
} from './plan.js';
import type { Problems } from './problems.js';
import { PathFinder, type Paths, UNREACHABLE } from './shortest-paths.js';
import { quote } from './words.js';

type Lab = Pick<Plan, 'nodes' | 'links' | 'flows' | 'execs'>;

interface Source {
  readonly host: PlannedNode;
  readonly link: PlannedLink;
}

interface TooFar {
  readonly description: string;
  /** The interfaces by which the way to the source leaves each router. */
  readonly hops: readonly PlannedInterface[];
}

export function reportDvmrpLimits(lab: Lab, links: readonly DraftLink[], problems: Problems): void {
  if (!lab.nodes.some(runsDvmrp)) return;
  const finder = finderOf(lab);
  const blamed = new Set<number>();
  for (const source of sourcesOf(lab)) {
    const tooFar = farthestBeyondReach(lab, finder, source);
    if (!tooFar) continue;
    const dearest = tooFar.hops.reduce((a, b) => (b.values.cost > a.values.cost ? b : a));
    if (blamed.has(dearest.link)) continue;
    blamed.add(dearest.link);
    const { fields } = itemAt(links, dearest.link);
    const isReverse = itemAt(lab.links, dearest.link).ends[1] === dearest && fields.has('reverse');
    const place = fields.placeOf(isReverse ? 'reverse' : 'cost');
    problems.add(place, `${tooFar.description}; lower the costs on the way, or shorten it`);
  }
}

/** A timeline may do this on purpose, so its first such moment is only a warning. */
export function dvmrpWarnings(plan: Plan): string[] {
  if (!plan.nodes.some(runsDvmrp)) return [];
  const finder = finderOf(plan);
  const sources = sourcesOf(plan);
  let hasChanged = false;
  for (const [index, { atMs, action }] of plan.timeline.entries()) {
    hasChanged = follow(action, plan, finder) || hasChanged;
    if (!hasChanged || plan.timeline[index + 1]?.atMs === atMs) continue;
    hasChanged = false;
    for (const source of sources) {
      const tooFar = farthestBeyondReach(plan, finder, source);
      if (tooFar) return [`at ${formatTime(atMs)}, ${tooFar.description}`];
    }
  }
  return [];
}

function runsDvmrp({ protocols }: PlannedNode): boolean {
  return protocols.some(({ key }) => key === 'dvmrp');
}

function finderOf(lab: Lab): PathFinder {
  const finder = new PathFinder(lab);
  for (const node of lab.nodes) {
    if (!runsDvmrp(node)) for (const end of node.interfaces) finder.deadEnds.add(end);
  }
  return finder;
}

/** Any host with a program may send. */
function sourcesOf({ nodes, links, flows, execs }: Lab): Source[] {
  const senders = new Set([
    ...flows.filter(({ destination }) => isMulticast(destination)).map(({ host }) => host),
    ...execs.map(({ node }) => node),
  ]);
  return nodes.flatMap((host) => {
    const [first] = host.interfaces;
    const maySend = host.kind === 'host' && (senders.has(host.index) || host.container);
    return first && maySend ? [{ host, link: itemAt(links, first.link) }] : [];
  });
}

function farthestBeyondReach(lab: Lab, finder: PathFinder, source: Source): TooFar | undefined {
  const paths = finder.pathsTo({ prefix: source.link.subnet, link: source.link });
  const metricOf = ({ index }: PlannedNode): number => paths.metrics[index] ?? UNREACHABLE;
  const [router] = lab.nodes
    .filter(({ index }) => finder.isNodeUp[index] && paths.nextHops[index] !== 0)
    .filter((node) => metricOf(node) >= INFINITY)
    .sort((a, b) => metricOf(b) - metricOf(a));
  if (!router) return undefined;
  const way = `the cheapest way from ${quote(router.name)} to the network of ${quote(source.host.name)}`;
  return {
    description: `${way} costs ${metricOf(router)}, and to DVMRP ${INFINITY} is unreachable`,
    hops: hopsFrom(router, lab, paths),
  };
}

function hopsFrom({ index, interfaces }: PlannedNode, lab: Lab, paths: Paths): PlannedInterface[] {
  const end = itemAt(interfaces, paths.interfaceIndexes[index] ?? 0);
  const { ends } = itemAt(lab.links, end.link);
  const next = ends.find(({ address }) => address === paths.nextHops[index]);
  return next ? [end, ...hopsFrom(itemAt(lab.nodes, next.node), lab, paths)] : [end];
}

/** Gives whether the action may have changed a route. */
function follow(action: Action, lab: Lab, finder: PathFinder): boolean {
  switch (action.type) {
    case 'link-down':
    case 'link-up':
      finder.isLinkUp[action.link] = action.type === 'link-up';
      return true;
    case 'crash':
    case 'restart':
      finder.isNodeUp[action.node] = action.type === 'restart';
      return true;
    case 'set-link': {
      const { kind, ends } = itemAt(lab.links, action.link);
      for (const [position, { cost }] of action.ends.entries()) {
        if (cost !== undefined && kind !== 'atm') finder.setCost(itemAt(ends, position), cost);
      }
      return true;
    }
    default:
      return false;
  }
}
