import type { TrafficClass } from '../../../agents/core/traffic-control.js';

/** Rounding must not fail a flow that sends at exactly its rate. */
const TOKEN_TOLERANCE = 1e-3;

/** It starts full. */
export class TokenBucket {
  private tokens = Number.POSITIVE_INFINITY;
  private filledAtMs = 0;

  /** Takes nothing if there are too few. */
  take(cost: number, perSecond: number, depth: number, nowMs: number): boolean {
    this.tokens = Math.min(this.tokens + ((nowMs - this.filledAtMs) * perSecond) / 1000, depth);
    this.filledAtMs = nowMs;
    if (cost > this.tokens + TOKEN_TOLERANCE) return false;
    this.tokens -= cost;
    return true;
  }
}

/** A class, with the state of its policer and of its share of the line. */
export class SimClass extends TokenBucket {
  /** Its packets in the port's queue. */
  waiting = 0;
  private deadlineMs = 0;
  // Copies from the definition, which would cost each packet several misses of the processor's cache.
  private bytesPerSecond = 0;
  private policedPerSecond = 0;
  private depthBytes = 0;
  private minPacketBytes = 0;
  private maxPacketBytes = 0;

  constructor(public definition: TrafficClass) {
    super();
  }

  redefine(definition: TrafficClass): void {
    const { policer } = definition;
    this.definition = definition;
    this.bytesPerSecond = definition.bytesPerSecond;
    this.policedPerSecond = policer.bytesPerSecond;
    this.depthBytes = policer.depthBytes;
    this.minPacketBytes = policer.minPacketBytes;
    this.maxPacketBytes = policer.maxPacketBytes;
  }

  /** Takes the packet's tokens, if there are enough. */
  admits({ length }: Uint8Array, nowMs: number): boolean {
    if (length > this.maxPacketBytes) return false;
    return this.take(
      Math.max(length, this.minPacketBytes),
      this.policedPerSecond,
      this.depthBytes,
      nowMs,
    );
  }

  /** When a wire of the class's own rate would have sent this packet, after its earlier ones. */
  nextDeadlineMs({ length }: Uint8Array, nowMs: number): number {
    this.deadlineMs = Math.max(this.deadlineMs, nowMs) + (length * 1000) / this.bytesPerSecond;
    return this.deadlineMs;
  }
}
