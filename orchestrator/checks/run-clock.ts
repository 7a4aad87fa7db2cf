import type { Window } from '../lab/plan.js';

/**
 * A double holds today's date to a quarter of a microsecond, so a packet that was due on a window's
 * edge may be stamped just before it.
 */
const EDGE_TOLERANCE_MS = 0.0005;

/** Turns the trace's clock into the lab's. */
export class RunClock {
  /** Until it is known, everything is before it. */
  zeroMs = Infinity;

  isWithin(window: Window | undefined, timeMs: number): boolean {
    if (!window) return true;
    const atMs = timeMs - this.zeroMs + EDGE_TOLERANCE_MS;
    return atMs >= window.fromMs && atMs < window.untilMs;
  }

  sinceZero(timeMs: number): number {
    return roundMs(timeMs - this.zeroMs);
  }
}

/** To the microsecond, which the clocks behind it can vouch for. */
export function roundMs(ms: number): number {
  // Adding zero turns a negative zero, which JSON cannot hold, into zero.
  return Math.round(ms * 1000) / 1000 + 0;
}
