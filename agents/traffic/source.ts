import type { Clock, Timer } from '../core/ports.js';
import { PACKET_OVERHEAD_BYTES, writeStamp } from './payload.js';
import { dueTimesMs, type FlowSchedule } from './schedule.js';

/** Hands a UDP payload to a socket. The bytes are reused for the next packet. */
export type SendDatagram = (payload: Uint8Array) => void;

/** Sends one flow. When it falls behind, it catches up and skips nothing. */
export class Source {
  private readonly payload: Uint8Array;
  private readonly timer: Timer;
  private readonly dueTimesMs: Iterator<number, void>;
  private startMs = 0;
  private sequence = 0;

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

  stop(): void {
    this.timer.stop();
    this.onEnd();
  }

  private sendNext(): void {
    const stamp = { flow: this.flow.index, sequence: this.sequence, sentAtMs: this.clock.nowMs() };
    writeStamp(this.payload, stamp);
    this.send(this.payload);
    this.sequence++;
    this.awaitNext();
  }

  private awaitNext(): void {
    const next = this.dueTimesMs.next();
    if (next.done) this.onEnd();
    else this.timer.start(Math.max(0, this.startMs + next.value - this.clock.nowMs()));
  }
}
