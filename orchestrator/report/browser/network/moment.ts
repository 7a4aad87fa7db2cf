/** What the history says of one moment. */
import { greatest, group, mode, range, sum } from 'd3-array';
import type { CircuitLeg, History, Hop, TableChange } from '../../history/history.js';
import type { RunPage } from '../../page/page-data.js';

const SAMPLES = 40;
const MANY_FLOWS = 20;
/** A link shows a flow until its next packet is overdue, and for long enough to be seen. */
const HOLD = { intervals: 1.5, leastMs: 10 } as const;

export interface Moment {
  readonly hops: readonly Hop[];
  readonly reservations: readonly Reservation[];
  /** Those with a traffic contract. Best-effort circuits join all neighbours, all the time. */
  readonly circuits: readonly CircuitLeg[];
  readonly downLinks: ReadonlySet<number | undefined>;
  readonly downNodes: ReadonlySet<number | undefined>;
  /** For each flow, the hosts that want it. */
  readonly members: ReadonlyMap<number, readonly number[]>;
}

export interface Reservation {
  readonly node: number;
  readonly link: number;
  readonly bitsPerSecond: number;
}

export function momentOf({ history, deliveries }: RunPage, timeMs: number, flow?: number): Moment {
  const isShown = (index: number): boolean => (flow ?? index) === index;
  const downLinks = new Set<number | undefined>();
  const downNodes = new Set<number | undefined>();
  for (const { atMs, type, link, node } of history.actions) {
    if (atMs > timeMs) break;
    if (type === 'link-down') downLinks.add(link);
    if (type === 'link-up') downLinks.delete(link);
    if (type === 'crash') downNodes.add(node);
    if (type === 'restart') downNodes.delete(node);
  }
  const hops = hopsAt(history, timeMs).filter(
    (hop) =>
      isShown(hop.flow) &&
      !downLinks.has(hop.link) &&
      !(hop.from !== undefined && downNodes.has(hop.from)),
  );
  // Of a workload's many flows, only those under way have members worth showing.
  const flows = new Set(
    deliveries.length > MANY_FLOWS ? hops.map((hop) => hop.flow) : deliveries.keys(),
  );
  const membersOf = (index: number): number[] =>
    (deliveries[index]?.receivers ?? [])
      .filter(({ stays }) =>
        stays.some(([fromMs, untilMs]) => fromMs <= timeMs && timeMs <= untilMs),
      )
      .map(({ host }) => host);
  return {
    hops,
    reservations: reservationsAt(history, timeMs).filter(({ node }) => !downNodes.has(node)),
    circuits: circuitsAt(history, timeMs),
    downLinks,
    downNodes,
    members: new Map([...flows].filter(isShown).map((index) => [index, membersOf(index)])),
  };
}

/** The middle of the state that is largest and lasts longest, which says most of the run. */
export function busiestMoment({ history, result }: RunPage): number {
  const stepMs = result.durationMs / SAMPLES;
  const sizes = range(SAMPLES).map((sample) => {
    const parts = [hopsAt, reservationsAt, circuitsAt].map((at) => at(history, sample * stepMs));
    return sum(parts, ({ length }) => length);
  });
  const states = [...group(sizes.keys(), (sample) => sizes[sample] ?? 0)];
  const [, samples = []] = greatest(states, ([size, { length }]) => size ** 2 * length) ?? [];
  return (samples[samples.length >> 1] ?? 0) * stepMs;
}

/** The flow on most links, where all of them together would hide every tree. */
export function widestOfMany(history: History, timeMs: number): number | undefined {
  return history.flows.length > MANY_FLOWS
    ? mode(hopsAt(history, timeMs), ({ flow }) => flow)
    : undefined;
}

function hopsAt({ hops, flows }: History, timeMs: number): Hop[] {
  return hops.filter(({ flow, spans }) => {
    const holdMs = Math.max(HOLD.leastMs, HOLD.intervals * (flows[flow]?.intervalMs ?? 0));
    const span = spans.findLast(([fromMs]) => fromMs <= timeMs);
    return span !== undefined && timeMs < span[1] + holdMs;
  });
}

function reservationsAt({ tables, links }: History, timeMs: number): Reservation[] {
  const latest = new Map<string, TableChange>();
  for (const change of tables.changes) {
    if (change.reserved && change.atMs <= timeMs)
      latest.set(`${change.node} ${change.table}`, change);
  }
  return [...latest.values()].flatMap(({ node, reserved = [] }) =>
    reserved.flatMap(([name, bytesPerSecond]) => {
      const link = links.findIndex(
        ({ kind, ends }) =>
          kind === 'ethernet' && ends.some((end) => end.node === node && end.interface === name),
      );
      return link < 0 ? [] : { node, link, bitsPerSecond: 8 * bytesPerSecond };
    }),
  );
}

/** A fault ends a circuit with no RELEASE on that link. */
function circuitsAt({ circuits, actions, links }: History, timeMs: number): CircuitLeg[] {
  const faults = actions.filter(
    ({ type, atMs }) => atMs <= timeMs && (type === 'link-down' || type === 'crash'),
  );
  return circuits.filter(({ link, category, fromMs, untilMs = Infinity }) => {
    if (category === 'ubr' || timeMs < fromMs || timeMs >= untilMs) return false;
    return !faults.some(
      (fault) =>
        fault.atMs >= fromMs &&
        (fault.link === link || links[link]?.ends.some(({ node }) => node === fault.node)),
    );
  });
}
