import type { Clock, Timer } from '../core/ports.js';
import { PACKET_OVERHEAD_BYTES, writeStamp } from './payload.js';

export interface FlowSchedule {
  readonly index: number;
  readonly sizeBytes: number;
  readonly intervalMs: number;
  readonly packetCount: number;
}

/** Hands a UDP payload to a socket. The bytes are reused for the next packet. */
export type SendDatagram = (payload: Uint8Array) => void;

/** Sends one flow at a constant rate. When it falls behind, it catches up and skips nothing. */
export class Source {
  private readonly payload: Uint8Array;
  private readonly timer: Timer;
  private startMs = 0;
  private sequence = 0;

  constructor(
    private readonly flow: FlowSchedule,
    private readonly clock: Clock,
    private readonly send: SendDatagram,
  ) {
    this.payload = new Uint8Array(flow.sizeBytes - PACKET_OVERHEAD_BYTES);
    this.timer = clock.timer('next packet', () => this.sendNext());
  }

  start(startMs: number): void {
    this.startMs = startMs;
    this.awaitNext();
  }

  stop(): void {
    this.timer.stop();
  }

  private sendNext(): void {
    const stamp = { flow: this.flow.index, sequence: this.sequence, sentAtMs: this.clock.nowMs() };
    writeStamp(this.payload, stamp);
    this.send(this.payload);
    this.sequence++;
    this.awaitNext();
  }

  private awaitNext(): void {
    if (this.sequence >= this.flow.packetCount) return;
    const dueMs = this.startMs + this.sequence * this.flow.intervalMs;
    this.timer.start(Math.max(0, dueMs - this.clock.nowMs()));
  }
}
