import { DueTimes } from '../../agents/traffic/schedule.js';
import type { PlannedFlow } from '../lab/plan.js';
import type { Outage, ReceiverResult } from '../report/result.js';
import type { Range } from './range-set.js';
import { roundMs } from './run-clock.js';

const MAX_LISTED = 100;

/** Runs of lost packets. Each lasts from when its first was due until the next packet was. */
export class Outages {
  private readonly earliest: Outage[] = [];
  private readonly dueTimes: DueTimes;
  private count = 0;
  private longestMs = 0;

  constructor(private readonly flow: PlannedFlow) {
    this.dueTimes = new DueTimes(flow);
  }

  /** A host that leaves in a pause of an uneven flow, at `leftMs`, misses nothing after that. */
  add({ from, until }: Range, leftMs: number): void {
    const { startMs: flowStartMs, pattern } = this.flow;
    const startMs = flowStartMs + this.dueTimes.of(from);
    const nextMs = flowStartMs + this.dueTimes.of(until);
    const lengthMs = roundMs((pattern ? Math.min(nextMs, leftMs) : nextMs) - startMs);
    this.count += 1;
    this.longestMs = Math.max(this.longestMs, lengthMs);
    if (this.earliest.length < MAX_LISTED)
      this.earliest.push({ startMs: roundMs(startMs), lengthMs, lost: until - from });
  }

  result(): Pick<ReceiverResult, 'outages' | 'outageCount' | 'longestOutageMs'> {
    return { outages: this.earliest, outageCount: this.count, longestOutageMs: this.longestMs };
  }
}
