import { setImmediate } from 'node:timers/promises';
import { TimerQueue } from '../timer-queue.js';
import { Arrival, ArrivalList, ArrivalSchedule, type Target } from './arrivals.js';

/** How often the real event loop gets a turn, to see Ctrl-C and to draw progress. */
const STEPS_BETWEEN_PAUSES = 20_000;

/** Links without delay take no time, so agents that answer each other for ever would stop it. */
const MAX_STEPS_AT_ONE_INSTANT = 50_000_000;

/** A clock that jumps from one appointment to the next. */
export class VirtualTime {
  readonly timers = new TimerQueue(() => this.nowMs);
  nowMs = 0;
  private readonly immediate = new ArrivalList();
  /** Apart from the timers, which are many more and mostly far off. */
  private readonly inFlight = new ArrivalSchedule();
  private stepsAtThisInstant = 0;

  /** It arrives before any timer of its moment, as queued packets do. */
  after<Item>(delayMs: number, target: Target<Item>, item: Item): void {
    const arrival = new Arrival(this.nowMs + delayMs, target, item);
    if (delayMs > 0) this.inFlight.add(arrival);
    else this.immediate.add(arrival);
  }

  at<Item>(dueMs: number, target: Target<Item>, item: Item): void {
    this.inFlight.add(new Arrival(dueMs, target, item));
  }

  async runUntil(timeMs: number, signal: AbortSignal): Promise<void> {
    while (!signal.aborted && !this.runSome(timeMs)) await setImmediate();
  }

  /** True once `timeMs` is reached. */
  private runSome(timeMs: number): boolean {
    for (let step = 0; step < STEPS_BETWEEN_PAUSES; step++) {
      this.countStep();
      const dueMs = Math.min(this.timers.nextDueMs(), timeMs);
      const arrival = this.immediate.take() ?? this.inFlight.takeDueBy(dueMs);
      if (arrival !== undefined) {
        this.moveTo(arrival.dueMs);
        arrival.target.arrive(arrival.item);
        continue;
      }
      this.moveTo(dueMs);
      if (this.timers.nextDueMs() > timeMs) return true;
      this.timers.runNext();
    }
    return false;
  }

  private moveTo(timeMs: number): void {
    if (timeMs <= this.nowMs) return;
    this.nowMs = timeMs;
    this.stepsAtThisInstant = 0;
  }

  private countStep(): void {
    this.stepsAtThisInstant += 1;
    if (this.stepsAtThisInstant > MAX_STEPS_AT_ONE_INSTANT) {
      throw new Error(`virtual time is stuck at ${this.nowMs} ms: the agents never fall quiet`);
    }
  }
}
