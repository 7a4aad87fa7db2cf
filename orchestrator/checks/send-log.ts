import type { Stamp } from '../../agents/traffic/payload.js';
import { DueTimes } from '../../agents/traffic/schedule.js';
import type { PlannedFlow, Window } from '../lab/plan.js';
import { type Range, RangeSet } from './range-set.js';
import type { RunClock } from './run-clock.js';
import { StallLog } from './stall-log.js';

/** The packets that were sent in a window of time. It grows as they are sent. */
export interface Selection extends Range {
  readonly during: Window | undefined;
  count: number;
  /** When the last of them was sent. */
  lastMs: number;
}

interface Moment {
  readonly timeMs: number;
  readonly onNextPacket: (sequence: number) => void;
}

/**
 * What a flow's source sent. Sequence numbers rise with time, so it keeps no packet's send time:
 * each span of time that matters becomes a range of sequence numbers as the packets go by.
 */
export class SendLog {
  readonly sequences = new RangeSet();
  /** When the source was behind its schedule. */
  readonly lateness = new StallLog();
  count = 0;
  firstMs = Infinity;
  lastMs = -Infinity;
  private readonly dueTimes: DueTimes;
  private readonly selections: Selection[] = [];
  private readonly moments: Moment[] = [];
  private momentsPassed = 0;

  constructor(
    private readonly flow: PlannedFlow,
    private readonly clock: RunClock,
  ) {
    this.dueTimes = new DueTimes(flow);
  }

  /** When the first packet that has not been sent was due, from time zero. */
  get nextDueMs(): number {
    return this.flow.startMs + this.dueTimes.of(this.count);
  }

  select(during: Window | undefined): Selection {
    const selection = { during, from: 0, until: 0, count: 0, lastMs: -Infinity };
    this.selections.push(selection);
    return selection;
  }

  /** Reports the first packet sent at or after `timeMs`. Calls must be in time order. */
  markMoment(timeMs: number, onNextPacket: (sequence: number) => void): void {
    this.moments.push({ timeMs, onNextPacket });
  }

  add({ sequence, sentAtMs }: Stamp): void {
    this.sequences.add(sequence);
    this.lateness.add(this.clock.zeroMs + this.flow.startMs + this.dueTimes.of(sequence), sentAtMs);
    if (this.count === 0) this.firstMs = sentAtMs;
    this.lastMs = sentAtMs;
    this.count += 1;
    for (const selection of this.selections) {
      if (!this.clock.isWithin(selection.during, sentAtMs)) continue;
      if (selection.count === 0) selection.from = sequence;
      selection.until = sequence + 1;
      selection.count += 1;
      selection.lastMs = sentAtMs;
    }
    while (this.momentsPassed < this.moments.length) {
      const moment = this.moments[this.momentsPassed];
      if (!moment || moment.timeMs > sentAtMs) break;
      moment.onNextPacket(sequence);
      this.momentsPassed += 1;
    }
  }
}
