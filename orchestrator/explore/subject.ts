/** A lab, taken apart for exploring. */
import { parse } from 'yaml';
import { z } from 'zod';
import { time } from '../../agents/core/units.js';
import { InputError } from '../errors.js';
import { itemAt, type Plan, type PlannedFlow, type PlannedNode } from '../lab/plan.js';
import { type Writable, writeYaml } from '../lab/write-yaml.js';
import { registryOf } from '../plugins/registry.js';
import { byTime, type Entry, readEntry, type Send } from './entries.js';

/** Soft state commonly outlives its last refresh by 3.5 periods. */
const PERIODS_WITHOUT_A_FIGURE = 4;

/** Flows are slowed to this many packets in the time that multicast routing takes to settle. */
const PACKETS_WHILE_SETTLING = 100;

/** The keys of a lab that each schedule writes for itself. */
const REPLACED = [
  'name',
  'description',
  'requirement',
  'tags',
  'seed',
  'duration',
  'timeline',
  'expect',
];

const MAP = z.record(z.string(), z.unknown());
const RESOLVED = z.object({
  timeline: z.array(MAP),
  protocols: MAP,
  nodes: z.record(z.string(), MAP),
});

export interface Subject {
  readonly plan: Plan;
  /** The lab's nodes, links, protocols and plugins, as YAML. */
  readonly network: string;
  /** Its own timeline, with a `send` for each flow. */
  readonly entries: readonly Entry[];
  /** How long after the last fault every invariant must hold. */
  readonly quietMs: number;
  readonly nodes: ReadonlyMap<string, PlannedNode>;
  readonly flows: ReadonlyMap<string, PlannedFlow>;
}

export function subjectOf(plan: Plan): Subject {
  const lab = RESOLVED.parse(parse(plan.resolvedYaml));
  const sections: Map<string, Writable> = parse(plan.resolvedYaml, { mapAsMap: true });
  for (const key of REPLACED) sections.delete(key);
  const written = lab.timeline.map(readEntry);
  const { quietMs, routingMs } = settlingOf(plan, lab);
  if (plan.flows.length === 0) {
    throw new InputError(`${plan.name} has no flow to explore with; add a "send" to its timeline.`);
  }
  const sends = plan.flows.map((flow) => ({
    atMs: flow.startMs,
    send: sendOf(flow, written, routingMs / PACKETS_WHILE_SETTLING),
  }));
  return {
    plan,
    network: writeYaml(Object.fromEntries(sections)),
    entries: byTime([...written.filter(({ send }) => !send), ...sends]),
    quietMs,
    nodes: new Map(plan.nodes.map((node) => [node.name, node])),
    flows: new Map(plan.flows.map((flow) => [flow.name, flow])),
  };
}

function sendOf(flow: PlannedFlow, written: readonly Entry[], leastIntervalMs: number): Send {
  const sends = written.flatMap(({ send }) => send ?? []);
  // A `send` with a `count` makes FLOW-1, FLOW-2 and so on.
  const names = [flow.name, flow.name.replace(/-\d+$/, '')];
  const own = names.flatMap((name) => sends.filter((send) => send.flow === name));
  const packetsPerSecond = 1000 / Math.max(flow.intervalMs, leastIntervalMs);
  return { ...itemAt(own, 0), flow: flow.name, rate: `${+packetsPerSecond.toPrecision(2)}pps` };
}

/** Each protocol may have to wait for the one below it, so their times add up. */
function settlingOf(
  plan: Plan,
  lab: z.output<typeof RESOLVED>,
): { quietMs: number; routingMs: number } {
  const times = registryOf(plan).protocols.flatMap(({ key, routes, settleMs }) => {
    const ofNodes = plan.nodes.flatMap(({ name, protocols }) => {
      const own = protocols.find((each) => each.key === key);
      if (!own) return [];
      const written = [lab.protocols[key], lab.nodes[name]?.[key]];
      return settleMs?.(own.settings) ?? PERIODS_WITHOUT_A_FIGURE * sumOfTimesIn(written);
    });
    if (ofNodes.some((ms) => !(ms >= 0 && ms < Infinity))) {
      throw new InputError(`${plan.name}: the settleMs of ${key} must give milliseconds.`);
    }
    return ofNodes.length === 0 ? [] : { routes, ms: ofNodes.reduce((a, b) => Math.max(a, b)) };
  });
  const quietMs = times.reduce((sum, { ms }) => sum + ms, longestWayMs(plan));
  const routing = times.filter(({ routes, ms }) => routes === 'multicast' && ms > 0);
  return {
    quietMs: Math.ceil(quietMs / 1000) * 1000,
    routingMs: Math.min(quietMs, ...routing.map(({ ms }) => ms)),
  };
}

/** A message crosses no link twice on its way, and its answer comes back. */
export function longestWayMs({ links }: Plan): number {
  const delays = links.map(({ ends }) =>
    Math.max(...ends.map(({ values }) => values.delayMs + values.jitterMs)),
  );
  return 2 * delays.reduce((sum, delayMs) => sum + delayMs, 0);
}

function sumOfTimesIn(written: unknown): number {
  if (typeof written !== 'object' || written === null) return time.safeParse(written).data ?? 0;
  return Object.values(written).reduce((sum: number, each) => sum + sumOfTimesIn(each), 0);
}
