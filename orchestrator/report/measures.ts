/** What a run comes to, in the figures by which runs are compared. */
import { z } from 'zod';

const amount = z.number().min(0);

const RECEIVER = z.object({
  received: amount,
  lost: amount,
  duplicates: amount,
  delay: z.object({ meanMs: amount }).nullable(),
  joins: z.array(z.object({ latencyMs: amount.nullable() })).readonly(),
  longestOutageMs: amount,
});

const FLOW = z.object({
  host: z.string().optional(),
  sent: amount,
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
}

/** Of the multicast flows if there are any, so that background traffic does not dilute them. */
export function measuresOf(result: MeasuredResult): Measures {
  const all = Object.values(result.flows);
  const flows = all.some(isMulticast) ? all.filter(isMulticast) : all;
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
  };
}

export interface Totals extends Pick<Receiver, 'received' | 'lost' | 'duplicates'> {
  readonly receivers: readonly Receiver[];
  readonly sent: number;
  readonly meanDelayMs: number | null;
}

/** A sender that is a member gets its own packets without the network's help, so it is left out. */
export function totalsOf(flows: readonly Flow[]): Totals {
  const receivers = flows.flatMap((flow) =>
    Object.entries(flow.receivers).flatMap(([host, each]) => (host === flow.host ? [] : each)),
  );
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

/** Only the destination of a unicast flow is a receiver without joining. */
function isMulticast({ receivers }: Flow): boolean {
  const all = Object.values(receivers);
  return all.length === 0 || all.some(({ joins }) => joins.length > 0);
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}
