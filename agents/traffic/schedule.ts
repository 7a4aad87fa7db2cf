/** When a flow's packets are due. The same flow always gives the same times. */
import { Random } from '../core/random.js';

export interface FlowSchedule {
  readonly name: string;
  readonly sizeBytes: number;
  /** Between packets: always, or on average with a `pattern`. */
  readonly intervalMs: number;
  /** Exact for a constant flow, and otherwise what is to be expected. */
  readonly packetCount: number;
  /** Absent for a constant flow with no leaky bucket. */
  readonly pattern?: Pattern | undefined;
}

export interface Pattern {
  readonly type: (typeof PATTERNS)[number];
  readonly seed: number;
  readonly lengthMs: number;
  /** At the flow's `rate`. */
  readonly intervalMs: number;
  /** The means of an on/off source. */
  readonly onMs: number;
  readonly offMs: number;
  readonly leakyBucket: LeakyBucket | undefined;
}

export const PATTERNS = ['constant', 'poisson', 'on-off'] as const;

/** A dual leaky bucket, which holds packets back and drops none. It starts full. */
export interface LeakyBucket {
  readonly bytesPerSecond: number;
  readonly bucketBytes: number;
  readonly peakBytesPerSecond: number;
}

/** From the flow's start, in order. */
export function* dueTimesMs(flow: FlowSchedule): Generator<number, void> {
  const { pattern } = flow;
  if (!pattern) {
    for (let sequence = 0; sequence < flow.packetCount; sequence++)
      yield sequence * flow.intervalMs;
    return;
  }
  const offered = offeredMs(pattern, new Random(pattern.seed, `flow ${flow.name}`));
  const { leakyBucket, lengthMs } = pattern;
  for (const timeMs of leakyBucket ? shapedMs(offered, leakyBucket, flow.sizeBytes) : offered) {
    if (timeMs >= lengthMs) return;
    yield timeMs;
  }
}

/** Looks up when packets are due, from the flow's start. It is quickest when their numbers rise. */
export class DueTimes {
  private times: Iterator<number, void> | undefined;
  private sequence = -1;
  private timeMs = 0;

  constructor(private readonly flow: FlowSchedule) {}

  /** The flow's end, for a number past its last packet's. */
  of(sequence: number): number {
    const { flow } = this;
    if (!flow.pattern) return sequence * flow.intervalMs;
    if (!this.times || sequence < this.sequence)
      [this.times, this.sequence] = [dueTimesMs(flow), -1];
    for (; this.sequence < sequence; this.sequence++) {
      const next = this.times.next();
      this.timeMs = next.done ? lengthMsOf(flow) : next.value;
    }
    return this.timeMs;
  }
}

export function lengthMsOf({ pattern, packetCount, intervalMs }: FlowSchedule): number {
  return pattern?.lengthMs ?? packetCount * intervalMs;
}

export function countPackets(flow: FlowSchedule): number {
  if (!flow.pattern) return flow.packetCount;
  let count = 0;
  for (const _ of dueTimesMs(flow)) count++;
  return count;
}

/** An on period sends a packet as it begins, and so half a packet more than its length would give. */
export function meanIntervalMs(pattern: Pattern, sizeBytes: number): number {
  const { type, intervalMs, onMs, offMs, leakyBucket } = pattern;
  const offered = type === 'on-off' ? (onMs + offMs) * -Math.expm1(-intervalMs / onMs) : intervalMs;
  return Math.max(offered, leakyBucket ? (sizeBytes * 1000) / leakyBucket.bytesPerSecond : 0);
}

function* offeredMs({ type, intervalMs, onMs, offMs }: Pattern, random: Random): Generator<number> {
  const exponential = (meanMs: number): number => -meanMs * Math.log(1 - random.between(0, 1));
  if (type === 'constant') for (let count = 0; ; count++) yield count * intervalMs;
  if (type === 'poisson') {
    for (let timeMs = exponential(intervalMs); ; timeMs += exponential(intervalMs)) yield timeMs;
  }
  // It starts in each state as often as it is in it, so that many such sources begin at their mean.
  let startMs = random.between(0, onMs + offMs) < onMs ? 0 : exponential(offMs);
  for (;;) {
    const lengthMs = exponential(onMs);
    for (let sentMs = 0; sentMs < lengthMs; sentMs += intervalMs) yield startMs + sentMs;
    startMs += lengthMs + exponential(offMs);
  }
}

/** The generic cell rate algorithm, once for each of the two rates. */
function* shapedMs(
  offered: Iterable<number>,
  bucket: LeakyBucket,
  sizeBytes: number,
): Generator<number> {
  const costMs = (sizeBytes * 1000) / bucket.bytesPerSecond;
  const creditMs = ((bucket.bucketBytes - sizeBytes) * 1000) / bucket.bytesPerSecond;
  const spacingMs = (sizeBytes * 1000) / bucket.peakBytesPerSecond;
  let [emptyAtMs, freeAtMs] = [0, 0];
  for (const offeredAtMs of offered) {
    const timeMs = Math.max(offeredAtMs, freeAtMs, emptyAtMs - creditMs);
    emptyAtMs = Math.max(emptyAtMs, timeMs) + costMs;
    freeAtMs = timeMs + spacingMs;
    yield timeMs;
  }
}
