import { isDeepStrictEqual } from 'node:util';
import type { Appointment, TimerQueue } from '../engines/timer-queue.js';
import type { Amendment } from '../lab/amendment.js';
import type { Action, TimelineEntry } from '../lab/plan.js';

/** Plays a timeline whose future may change. It holds only the entries that are still to come. */
export class LiveTimeline {
  private readonly pending = new Map<TimelineEntry, Appointment>();

  constructor(
    private readonly timers: TimerQueue,
    private readonly timeZeroMs: number,
    private readonly apply: (action: Action) => void,
  ) {}

  get elapsedMs(): number {
    return this.timers.nowMs() - this.timeZeroMs;
  }

  amend({ added, dropped }: Pick<Amendment, 'added' | 'dropped'>): void {
    for (const entry of dropped) this.drop(entry);
    for (const entry of added) {
      const appointment = this.timers.at(this.timeZeroMs + entry.atMs, () => {
        this.pending.delete(entry);
        this.apply(entry.action);
      });
      this.pending.set(entry, appointment);
    }
  }

  /** Settles after the entries that there are for that time. */
  until(atMs: number): Promise<void> {
    return new Promise((resolve) => this.timers.at(this.timeZeroMs + atMs, resolve));
  }

  private drop(unwanted: TimelineEntry): void {
    const found = [...this.pending].find(([entry]) => isDeepStrictEqual(entry, unwanted));
    if (!found) return;
    this.pending.delete(found[0]);
    this.timers.cancel(found[1]);
  }
}
