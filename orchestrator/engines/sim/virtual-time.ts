import { Pace } from '../../interruption.js';
import { TimerQueue } from '../timer-queue.js';
import { Arrival, ArrivalList, ArrivalSchedule, type Target } from './arrivals.js';

/** A step may move one packet, or compute a large network's routes. */
const STEPS_BETWEEN_LOOKS_AT_THE_CLOCK = 32;

/** Links without delay take no time, so agents that answer each other for ever would stop it. */
const MAX_STEPS_AT_ONE_INSTANT = 50_000_000;

/** A clock that jumps from one appointment to the next. */
export class VirtualTime {
  readonly timers = new TimerQueue(() => this.nowMs);
  nowMs = 0;
  private readonly immediate = new ArrivalList();
  /** Apart from the timers, which are many more and mostly far off. */
  private readonly inFlight = new ArrivalSchedule();
  /** It lasts across calls, since many short ones keep the event loop waiting as one long one does. */
  private readonly pace = new Pace();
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
    do {
      if (this.pace.isTurnDue) await this.pace.giveTurn();
    } while (!signal.aborted && !this.runSome(timeMs));
  }

  /** True once `timeMs` is reached, and false when the real event loop is owed a turn. */
  private runSome(timeMs: number): boolean {
    for (
      let step = 1;
      step % STEPS_BETWEEN_LOOKS_AT_THE_CLOCK > 0 || !this.pace.isTurnDue;
      step++
    ) {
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
