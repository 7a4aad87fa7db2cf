import { setImmediate } from 'node:timers/promises';
import { Agenda } from '../agenda.js';
import { TimerQueue } from '../timer-queue.js';

/** How often the real event loop gets a turn, to see Ctrl-C and to draw progress. */
const STEPS_BETWEEN_PAUSES = 20_000;

/** Links without delay take no time, so agents that answer each other for ever would stop it. */
const MAX_STEPS_AT_ONE_INSTANT = 50_000_000;

/** A clock that jumps from one appointment to the next. */
export class VirtualTime {
  readonly timers = new TimerQueue(() => this.nowMs);
  nowMs = 0;
  private arrivals: (() => void)[] = [];
  /** Apart from the timers, which are many more and mostly far off. */
  private readonly inFlight = new Agenda<() => void>();
  private stepsAtThisInstant = 0;

  /** Runs `arrive` later. It runs before any timer of its moment, as queued packets do. */
  after(delayMs: number, arrive: () => void): void {
    if (delayMs > 0) this.at(this.nowMs + delayMs, arrive);
    else this.arrivals.push(arrive);
  }

  at(timeMs: number, arrive: () => void): void {
    this.inFlight.add(timeMs, arrive);
  }

  async runUntil(timeMs: number, signal: AbortSignal): Promise<void> {
    while (!signal.aborted && !this.runSome(timeMs)) await setImmediate();
  }

  /** True once `timeMs` is reached. */
  private runSome(timeMs: number): boolean {
    for (let step = 0; step < STEPS_BETWEEN_PAUSES; step++) {
      if (this.arrivals.length > 0) {
        const arrivals = this.arrivals;
        this.arrivals = [];
        for (const arrive of arrivals) arrive();
        this.countSteps(arrivals.length);
        continue;
      }
      const arrivalMs = this.inFlight.nextMs;
      const dueMs = Math.min(arrivalMs, this.timers.nextDueMs());
      this.moveTo(Math.min(dueMs, timeMs));
      if (dueMs > timeMs) return true;
      if (dueMs === arrivalMs) this.inFlight.take()?.();
      else this.timers.runNext();
      this.countSteps(1);
    }
    return false;
  }

  private moveTo(timeMs: number): void {
    if (timeMs <= this.nowMs) return;
    this.nowMs = timeMs;
    this.stepsAtThisInstant = 0;
  }

  private countSteps(steps: number): void {
    this.stepsAtThisInstant += steps;
    if (this.stepsAtThisInstant > MAX_STEPS_AT_ONE_INSTANT) {
      throw new Error(`virtual time is stuck at ${this.nowMs} ms: the agents never fall quiet`);
    }
  }
}
