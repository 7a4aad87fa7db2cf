import type { Stamp } from '../../agents/traffic/payload.js';
import type { Window } from '../lab/plan.js';
import { type Range, RangeSet } from './range-set.js';
import type { RunClock } from './run-clock.js';

/** The packets that were sent in a window of time. It grows as they are sent. */
export interface Selection extends Range {
  readonly during: Window | undefined;
  count: number;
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
  count = 0;
  firstMs = Infinity;
  lastMs = -Infinity;
  private readonly selections: Selection[] = [];
  private readonly moments: Moment[] = [];
  private momentsPassed = 0;

  constructor(private readonly clock: RunClock) {}

  select(during: Window | undefined): Selection {
    const selection = { during, from: 0, until: 0, count: 0 };
    this.selections.push(selection);
    return selection;
  }

  /** Reports the first packet sent at or after `timeMs`. Calls must be in time order. */
  markMoment(timeMs: number, onNextPacket: (sequence: number) => void): void {
    this.moments.push({ timeMs, onNextPacket });
  }

  add({ sequence, sentAtMs }: Stamp): void {
    this.sequences.add(sequence);
    if (this.count === 0) this.firstMs = sentAtMs;
    this.lastMs = sentAtMs;
    this.count += 1;
    for (const selection of this.selections) {
      if (!this.clock.isWithin(selection.during, sentAtMs)) continue;
      if (selection.count === 0) selection.from = sequence;
      selection.until = sequence + 1;
      selection.count += 1;
    }
    while (this.momentsPassed < this.moments.length) {
      const moment = this.moments[this.momentsPassed];
      if (!moment || moment.timeMs > sentAtMs) break;
      moment.onNextPacket(sequence);
      this.momentsPassed += 1;
    }
  }
}
