/** What a run comes to, in the figures by which runs are compared. */
import { z } from 'zod';
import { sum } from '../lists.js';
import type { TreeEdge } from './result.js';
import { costBySenders, meanPathLength } from './tree-measures.js';

const amount = z.number().min(0);

const RECEIVER = z.object({
  received: amount,
  lost: amount,
  duplicates: amount,
  delay: z.object({ meanMs: amount }).nullable(),
  joins: z.array(z.object({ latencyMs: amount.nullable() })).readonly(),
  longestOutageMs: amount,
  hops: z.number().optional(),
});

const EDGE = z.object({ from: z.string(), link: z.string(), cost: amount.optional() });

const FLOW = z.object({
  host: z.string().optional(),
  to: z.string().optional(),
  sent: amount,
  tree: z.array(EDGE).readonly().optional(),
  linkCost: amount.optional(),
  receivers: z.record(z.string(), RECEIVER),
});

/** What the measures need of `result.json`. Earlier releases did not write what is optional. */
export const MEASURED_RESULT = z.object({
  flows: z.record(z.string(), FLOW),
  controlBytes: z.record(z.string(), amount).optional(),
  peakEntries: amount.optional(),
  drops: z.object({ capture: amount }),
});

type MeasuredResult = z.output<typeof MEASURED_RESULT>;
type Flow = z.output<typeof FLOW>;
type Receiver = z.output<typeof RECEIVER>;

/** Null where the run has no evidence. */
export interface Measures {
  readonly deliveryRatio: number | null;
  readonly duplicates: number | null;
  readonly meanDelayMs: number | null;
  readonly meanJoinLatencyMs: number | null;
  readonly longestOutageMs: number | null;
  readonly controlBytes: number | null;
  readonly peakEntries: number | null;
  readonly treeCost: number | null;
  readonly meanPathLength: number | null;
}

/** Measures with a value for each whole number from 1. Null where the run has no evidence. */
export interface Series {
  /** With at most 1, 2, ... of each group's senders sending at once. */
  readonly costBySenders: readonly number[] | null;
}

export function measuresOf(result: MeasuredResult): Measures {
  const flows = measuredFlows(result);
  const { receivers, received, lost, duplicates, meanDelayMs } = totalsOf(flows);
  const isOwed = received + lost > 0;
  const latenciesMs = receivers
    .flatMap(({ joins }) => joins)
    .flatMap(({ latencyMs }) => latencyMs ?? []);
  const isTraceWhole = result.drops.capture === 0;
  const hasCosts = isTraceWhole && flows.every(({ linkCost }) => linkCost !== undefined);
  const linkCost = sum(flows.map((flow) => flow.linkCost ?? 0));
  return {
    deliveryRatio: ratio(received, received + lost),
    duplicates: isOwed ? duplicates : null,
    meanDelayMs,
    meanJoinLatencyMs: ratio(sum(latenciesMs), latenciesMs.length),
    longestOutageMs: isOwed
      ? receivers.reduce((longest, each) => Math.max(longest, each.longestOutageMs), 0)
      : null,
    controlBytes:
      isTraceWhole && result.controlBytes ? sum(Object.values(result.controlBytes)) : null,
    peakEntries: result.peakEntries ?? null,
    treeCost: hasCosts ? ratio(linkCost, sum(flows.map(({ sent }) => sent))) : null,
    meanPathLength: isTraceWhole ? meanPathLength(flows.map(hopsOf)) : null,
  };
}

export function seriesOf(result: MeasuredResult): Series {
  const flows = measuredFlows(result).filter(({ sent }) => sent > 0);
  const trees = flows.flatMap(({ host, to, tree }) =>
    host !== undefined && to !== undefined && tree?.every(hasCost) ? { host, to, tree } : [],
  );
  const isKnown = result.drops.capture === 0 && trees.length > 0 && trees.length === flows.length;
  return { costBySenders: isKnown ? costBySenders(trees) : null };
}

export interface Totals extends Pick<Receiver, 'received' | 'lost' | 'duplicates'> {
  readonly receivers: readonly Receiver[];
  readonly sent: number;
  readonly meanDelayMs: number | null;
}

export function totalsOf(flows: readonly Flow[]): Totals {
  const receivers = flows.flatMap(receiversOf);
  const received = sum(receivers.map((each) => each.received));
  const totalDelayMs = sum(receivers.map((each) => each.received * (each.delay?.meanMs ?? 0)));
  return {
    receivers,
    sent: sum(flows.map(({ sent }) => sent)),
    received,
    lost: sum(receivers.map(({ lost }) => lost)),
    duplicates: sum(receivers.map(({ duplicates }) => duplicates)),
    meanDelayMs: ratio(totalDelayMs, received),
  };
}

/** The multicast flows if there are any, so that background traffic does not dilute them. */
function measuredFlows(result: MeasuredResult): Flow[] {
  const all = Object.values(result.flows);
  return all.some(isMulticast) ? all.filter(isMulticast) : all;
}

/** A sender that is a member gets its own packets without the network's help, so it is left out. */
function receiversOf(flow: Flow): Receiver[] {
  return Object.entries(flow.receivers).flatMap(([host, each]) => (host === flow.host ? [] : each));
}

function hopsOf(flow: Flow): number[] {
  return receiversOf(flow).flatMap(({ hops }) => hops ?? []);
}

function hasCost(edge: z.output<typeof EDGE>): edge is TreeEdge {
  return edge.cost !== undefined;
}

/** Only the destination of a unicast flow is a receiver without joining. */
function isMulticast({ receivers }: Flow): boolean {
  const all = Object.values(receivers);
  return all.length === 0 || all.some(({ joins }) => joins.length > 0);
}

function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}
