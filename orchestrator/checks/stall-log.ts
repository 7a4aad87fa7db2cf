import { PUNCTUAL_MS, type Stall } from './evidence.js';

const MAX_STALLS = 4096;

/** When a thread or a source was behind its timers. Past a limit, stalls that lie close are kept as one. */
export class StallLog {
  stalls: Stall[] = [];
  worstMs = 0;

  /** Work that was due at `dueMs` begins at `nowMs`. */
  add(dueMs: number, nowMs: number): void {
    if (nowMs - dueMs <= PUNCTUAL_MS) return;
    this.worstMs = Math.max(this.worstMs, nowMs - dueMs);
    let stall: Stall = { fromMs: dueMs, untilMs: nowMs, lostMs: nowMs - dueMs };
    for (let last = this.stalls.at(-1); last && last.untilMs >= dueMs; last = this.stalls.at(-1)) {
      this.stalls.pop();
      const earlierMs = Math.min(last.lostMs, Math.max(0, dueMs - last.fromMs));
      const fromMs = Math.min(last.fromMs, dueMs);
      const longestMs = last.longestMs && last.longestMs + nowMs - last.untilMs;
      stall = { fromMs, untilMs: nowMs, lostMs: stall.lostMs + earlierMs };
      if (longestMs) stall = { ...stall, longestMs: Math.max(longestMs, nowMs - dueMs) };
    }
    this.stalls.push(stall);
    if (this.stalls.length > MAX_STALLS) this.joinClosest();
  }

  /** Halves the list, across its shortest gaps. */
  private joinClosest(): void {
    const gapsMs = this.stalls.map(
      ({ fromMs }, index) => fromMs - (this.stalls[index - 1]?.untilMs ?? -Infinity),
    );
    const medianMs = gapsMs.toSorted((a, b) => a - b)[MAX_STALLS / 2] ?? 0;
    const kept: Stall[] = [];
    for (const [index, stall] of this.stalls.entries()) {
      const last = (gapsMs[index] ?? 0) <= medianMs ? kept.pop() : undefined;
      kept.push(last ? joined(last, stall) : stall);
    }
    this.stalls = kept;
  }
}

function joined(first: Stall, second: Stall): Stall {
  return {
    fromMs: first.fromMs,
    untilMs: second.untilMs,
    lostMs: first.lostMs + second.lostMs,
    longestMs: Math.max(first.longestMs ?? first.lostMs, second.longestMs ?? second.lostMs),
  };
}
