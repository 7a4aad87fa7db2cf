import { node as libuv } from 'koffi';
import { nowMs } from '../../linux/clock.js';
import type { SocketSet } from '../../linux/socket-set.js';
import { TimerQueue } from '../timer-queue.js';
import { StallLog } from './stall-log.js';

/** Under a flood of packets, timers and signals still get a turn this often. */
const MAX_BUSY_MS = 1000;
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
      this.runDue(timeMs);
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
  private runDue(limitMs: number): void {
    const deadlineMs = nowMs() + MAX_BUSY_MS;
    let keepsUp = this.sockets.drain(MAX_BUSY_MS);
    for (;;) {
      const [dueMs, timeMs] = [this.timers.nextDueMs(), nowMs()];
      if (dueMs > Math.min(timeMs, limitMs, deadlineMs)) return;
      this.lateness.add(dueMs, timeMs);
      this.timers.runNext();
      if (keepsUp) keepsUp = this.sockets.drain(MAX_BUSY_MS);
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
