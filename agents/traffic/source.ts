import type { Clock, Timer } from '../core/ports.js';
import { PACKET_OVERHEAD_BYTES, writeStamp } from './payload.js';
import { dueTimesMs, type FlowSchedule } from './schedule.js';

/** Hands a UDP payload to a socket. The bytes are reused for the next packet. */
export type SendDatagram = (payload: Uint8Array) => void;

/** A packet due exactly at the end is not sent, whichever way its time was rounded. */
const ROUNDING_MS = 1e-6;

/** Sends one flow. When it falls behind, it catches up and skips nothing. */
export class Source {
  private readonly payload: Uint8Array;
  private readonly timer: Timer;
  private readonly dueTimesMs: Iterator<number, void>;
  private startMs = 0;
  private sequence = 0;
  /** These two count from the flow's start. */
  private nextDueMs = 0;
  private lengthMs = Number.POSITIVE_INFINITY;

  constructor(
    private readonly flow: FlowSchedule & { readonly index: number },
    private readonly clock: Clock,
    private readonly send: SendDatagram,
    private readonly onEnd: () => void = () => {},
  ) {
    this.payload = new Uint8Array(flow.sizeBytes - PACKET_OVERHEAD_BYTES);
    this.dueTimesMs = dueTimesMs(flow);
    this.timer = clock.timer('next packet', () => this.sendNext());
  }

  start(startMs: number): void {
    this.startMs = startMs;
    this.awaitNext();
  }

  /** Cuts the flow short. It still sends all that is due before then, however late. */
  endAfter(lengthMs: number): void {
    this.lengthMs = lengthMs - ROUNDING_MS;
  }

  stop(): void {
    this.timer.stop();
    this.onEnd();
  }

  private sendNext(): void {
    if (this.nextDueMs >= this.lengthMs) {
      this.onEnd();
      return;
    }
    const stamp = { flow: this.flow.index, sequence: this.sequence, sentAtMs: this.clock.nowMs() };
    writeStamp(this.payload, stamp);
    this.send(this.payload);
    this.sequence++;
    this.awaitNext();
  }

  private awaitNext(): void {
    const next = this.dueTimesMs.next();
    if (next.done) {
      this.onEnd();
      return;
    }
    this.nextDueMs = next.value;
    this.timer.start(Math.max(0, this.startMs + next.value - this.clock.nowMs()));
  }
}
