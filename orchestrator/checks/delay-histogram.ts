import type { DelaySummary } from '../report/result.js';
import { roundMs } from './run-clock.js';

/** Each bucket is 1% wider than the last, so its middle is within 0.5% of all that it holds. */
const BUCKETS_PER_LOG = 1 / Math.log(1.01);

/** Shorter delays share a bucket. From here to a day, there are under 3,000. */
const SHORTEST_MS = 0.0001;

/** Any number of delays in bounded room. The least, the mean and the greatest are exact. */
export class DelayHistogram {
  private readonly buckets = new Map<number, { count: number }>();
  private count = 0;
  private sumMs = 0;
  private minMs = Infinity;
  private maxMs = -Infinity;

  add(delayMs: number): void {
    const index = Math.floor(Math.log(Math.max(delayMs, SHORTEST_MS)) * BUCKETS_PER_LOG);
    const bucket = this.buckets.get(index);
    if (bucket) bucket.count += 1;
    else this.buckets.set(index, { count: 1 });
    this.count += 1;
    this.sumMs += delayMs;
    if (delayMs < this.minMs) this.minMs = delayMs;
    if (delayMs > this.maxMs) this.maxMs = delayMs;
  }

  summary(): DelaySummary | null {
    if (this.count === 0) return null;
    return {
      minMs: roundMs(this.minMs),
      meanMs: roundMs(this.sumMs / this.count),
      p50Ms: roundMs(this.percentile(50)),
      p90Ms: roundMs(this.percentile(90)),
      p99Ms: roundMs(this.percentile(99)),
      maxMs: roundMs(this.maxMs),
    };
  }

  /** By nearest rank: the least delay that this share of the packets did not exceed. */
  private percentile(percent: number): number {
    let remaining = Math.ceil((this.count * percent) / 100);
    for (const [index, bucket] of [...this.buckets].sort(([a], [b]) => a - b)) {
      remaining -= bucket.count;
      if (remaining > 0) continue;
      const middleMs = Math.exp((index + 0.5) / BUCKETS_PER_LOG);
      return Math.min(Math.max(middleMs, this.minMs), this.maxMs);
    }
    return this.maxMs;
  }
}
