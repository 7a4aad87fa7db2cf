import { appendFileSync, writeFileSync } from 'node:fs';
import type { AgentEvent } from '../../agents/core/ports.js';

const LINES_PER_WRITE = 1000;

interface Pending {
  readonly timeMs: number;
  readonly event: AgentEvent;
}

/** Writes `events.jsonl`. Times count from time zero, so earlier events wait until it is known. */
export class EventLog {
  private pending: Pending[] = [];
  private timeZeroMs: number | undefined;

  constructor(
    private readonly path: string,
    private readonly nowMs: () => number,
  ) {
    writeFileSync(path, '');
  }

  setTimeZero(timeMs: number): void {
    this.timeZeroMs = timeMs;
  }

  add(event: AgentEvent): void {
    this.pending.push({ timeMs: this.nowMs(), event });
    if (this.timeZeroMs !== undefined && this.pending.length >= LINES_PER_WRITE) this.flush();
  }

  flush(): void {
    if (this.pending.length === 0) return;
    const timeZeroMs = this.timeZeroMs ?? this.nowMs();
    const lines = this.pending.map(({ timeMs, event }) => {
      const time = Math.round((timeMs - timeZeroMs) * 1000) / 1e6;
      return `${JSON.stringify({ time, ...event })}\n`;
    });
    this.pending = [];
    appendFileSync(this.path, lines.join(''));
  }
}
