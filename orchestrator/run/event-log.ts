import { closeSync, ftruncateSync, openSync, unlinkSync, writeSync } from 'node:fs';
import type { AgentEvent } from '../../agents/core/ports.js';

const LINES_PER_WRITE = 200;

/** Enough for the lines that wait. */
const SPARE_BYTES = 64 * 1024;

interface Pending {
  readonly timeMs: number;
  readonly event: AgentEvent;
}

/**
 * Writes `events.jsonl`. Times count from time zero, so earlier events wait until it is known.
 * The trace may fill the disk meanwhile, so a nameless file keeps some room for those that wait.
 */
export class EventLog {
  private pending: Pending[] = [];
  private timeZeroMs: number | undefined;
  private fd: number | undefined;
  private spareFd: number | undefined;
  private size = 0;
  /** Whoever adds an event must not hear of it, or it would count as an agent's fault. */
  private failure: unknown;

  constructor(
    path: string,
    private readonly nowMs: () => number,
  ) {
    this.fd = openSync(path, 'w');
    this.spareFd = keepRoom(`${path}.spare`);
  }

  setTimeZero(timeMs: number): void {
    this.timeZeroMs = timeMs;
  }

  add(event: AgentEvent): void {
    if (this.failure) return;
    this.pending.push({ timeMs: this.nowMs(), event });
    if (this.timeZeroMs !== undefined && this.pending.length >= LINES_PER_WRITE) this.write();
  }

  /** Throws if this or an earlier write failed. */
  flush(): void {
    this.write();
    if (this.failure) throw this.failure;
  }

  /** A second call does nothing. */
  close(): void {
    if (this.fd === undefined) return;
    this.giveUpRoom();
    try {
      this.flush();
    } finally {
      closeSync(this.fd);
      this.fd = undefined;
    }
  }

  private write(): void {
    const { fd } = this;
    if (fd === undefined || this.pending.length === 0) return;
    const timeZeroMs = this.timeZeroMs ?? this.nowMs();
    const lines = this.pending.map(({ timeMs, event }) => {
      const time = Math.round((timeMs - timeZeroMs) * 1000) / 1e6;
      return `${JSON.stringify({ time, ...event })}\n`;
    });
    this.pending = [];
    this.append(fd, Buffer.from(lines.join('')));
  }

  /** If not all of it fits, the file ends with the last whole line. */
  private append(fd: number, bytes: Buffer): void {
    let written = 0;
    while (written < bytes.length) {
      try {
        written += writeSync(fd, bytes, written, undefined, this.size + written);
      } catch (error) {
        if (this.giveUpRoom()) continue;
        this.failure = error;
        written = bytes.subarray(0, written).lastIndexOf('\n') + 1;
        ftruncateSync(fd, this.size + written);
        break;
      }
    }
    this.size += written;
  }

  /** Says whether it had any. */
  private giveUpRoom(): boolean {
    if (this.spareFd === undefined) return false;
    closeSync(this.spareFd);
    this.spareFd = undefined;
    return true;
  }
}

/** Takes as much as there is. A disk with none is reported by the first write that matters. */
function keepRoom(path: string): number | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'w');
    unlinkSync(path);
    writeSync(fd, Buffer.alloc(SPARE_BYTES));
  } catch {
    // The log can do without.
  }
  return fd;
}
