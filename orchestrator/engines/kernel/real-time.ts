import { node as libuv } from 'koffi';
import { StallLog } from '../../checks/stall-log.js';
import { hearSignals } from '../../interruption.js';
import { nowMs } from '../../linux/clock.js';
import type { SocketSet } from '../../linux/socket-set.js';
import { TimerQueue } from '../timer-queue.js';

/** Under a flood of packets, timers still get a turn this often. */
const MAX_BUSY_MS = 1000;
/** And signals this often. */
const MAX_DEAF_MS = 100;
const MAX_SLEEP_MS = 100;
const PULSE_MS = 5;

/**
 * Drives the agents' timers and sockets from the event loop. A timer fires only once the packets
 * that came before it have been read, so that a busy machine does not look like a silent neighbour.
 */
export class RealTime {
  readonly timers = new TimerQueue(nowMs);
  readonly lateness = new StallLog();
  private readonly poll: libuv.PollHandle;
  private endSleep: (() => void) | undefined;
  private pulse: NodeJS.Timeout | undefined;
  private lastBeatMs = Number.POSITIVE_INFINITY;

  constructor(private readonly sockets: SocketSet) {
    this.poll = libuv.poll(sockets.fd, { readable: true }, () => this.wake());
  }

  async runUntil(timeMs: number, shouldStop: () => boolean): Promise<void> {
    while (!shouldStop()) {
      const hasArrived = nowMs() >= timeMs;
      await this.runDue(timeMs, shouldStop);
      const nextDueMs = this.timers.nextDueMs();
      if (hasArrived && nextDueMs > timeMs) return;
      await this.sleepUntil(Math.min(nextDueMs, timeMs));
    }
  }

  /** A stall also keeps packets waiting. With a timer always near, `lateness` misses none. */
  keepPulse(): void {
    this.lastBeatMs = nowMs();
    this.pulse ??= setInterval(() => this.beat(), PULSE_MS);
  }

  /** For a timer that was set from outside the loop, and may be due before it means to wake. */
  wake(): void {
    this.endSleep?.();
  }

  close(): void {
    this.beat();
    clearInterval(this.pulse);
    this.poll.close();
  }

  private beat(): void {
    const dueMs = this.lastBeatMs + PULSE_MS;
    this.lastBeatMs = nowMs();
    this.lateness.add(dueMs, this.lastBeatMs);
  }

  /** Under a flood, timers go first after all: one of them may be what ends it. */
  private async runDue(limitMs: number, shouldStop: () => boolean): Promise<void> {
    let heardMs = nowMs();
    let readingSinceMs = heardMs;
    const deadlineMs = heardMs + MAX_BUSY_MS;
    let keepsUp = true;
    for (;;) {
      const isRead: boolean = !keepsUp || this.sockets.drain(MAX_DEAF_MS);
      const [dueMs, timeMs] = [this.timers.nextDueMs(), nowMs()];
      if (isRead) {
        if (dueMs > Math.min(timeMs, limitMs, deadlineMs)) return;
        this.lateness.add(dueMs, timeMs);
        this.timers.runNext();
        readingSinceMs = timeMs;
      } else {
        keepsUp = timeMs < readingSinceMs + MAX_BUSY_MS;
      }
      if (timeMs < heardMs + MAX_DEAF_MS) continue;
      await hearSignals();
      if (shouldStop()) return;
      heardMs = nowMs();
    }
  }

  /** Ends early when a packet comes. */
  private async sleepUntil(timeMs: number): Promise<void> {
    let timeout: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.endSleep = resolve;
      timeout = setTimeout(resolve, Math.min(Math.max(0, timeMs - nowMs()), MAX_SLEEP_MS));
    });
    clearTimeout(timeout);
  }
}
