import type { Clock, Timer } from '../../agents/core/ports.js';
import { Agenda } from './agenda.js';

export interface Appointment {
  readonly dueMs: number;
  /** Absent once it has run or been cancelled. */
  run: (() => void) | undefined;
}

/** Cancelled appointments stay in the agenda until they are this many, and half of it. */
const MIN_CANCELLED_TO_SWEEP = 1024;

/**
 * Everything that is due later, in time order and then in the order of scheduling.
 * Whoever owns the queue moves time: a real clock, or a jump to the next appointment.
 */
export class TimerQueue implements Clock {
  private readonly agenda = new Agenda<Appointment>();
  private cancelled = 0;

  constructor(readonly nowMs: () => number) {}

  at(dueMs: number, run: () => void): Appointment {
    const appointment = { dueMs, run };
    this.agenda.add(dueMs, appointment);
    return appointment;
  }

  cancel(appointment: Appointment): void {
    if (!appointment.run) return;
    appointment.run = undefined;
    this.cancelled++;
    if (this.cancelled >= MIN_CANCELLED_TO_SWEEP && this.cancelled * 2 > this.agenda.size) {
      this.agenda.retain((kept) => kept.run !== undefined);
      this.cancelled = 0;
    }
  }

  timer(_name: string, onExpiry: () => void): Timer {
    return new QueuedTimer(this, onExpiry);
  }

  /** Infinity when nothing is scheduled. */
  nextDueMs(): number {
    for (let next = this.agenda.peek(); next; next = this.agenda.peek()) {
      if (next.run) return next.dueMs;
      this.agenda.take();
      this.cancelled--;
    }
    return Number.POSITIVE_INFINITY;
  }

  /** Runs the appointment that `nextDueMs` has just named. */
  runNext(): void {
    const next = this.agenda.take();
    const run = next?.run;
    if (!run) return;
    next.run = undefined;
    run();
  }
}

class QueuedTimer implements Timer {
  private appointment: Appointment | undefined;

  constructor(
    private readonly queue: TimerQueue,
    private readonly onExpiry: () => void,
  ) {}

  get running(): boolean {
    return this.appointment?.run !== undefined;
  }

  get remainingMs(): number {
    return this.appointment?.run ? Math.max(0, this.appointment.dueMs - this.queue.nowMs()) : 0;
  }

  start(durationMs: number): void {
    if (!(durationMs >= 0)) throw new RangeError(`a timer cannot run for ${durationMs} ms`);
    this.stop();
    this.appointment = this.queue.at(this.queue.nowMs() + durationMs, this.onExpiry);
  }

  stop(): void {
    if (this.appointment) this.queue.cancel(this.appointment);
    this.appointment = undefined;
  }
}
