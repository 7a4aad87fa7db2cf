import { IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import type { Random } from '../../../agents/core/random.js';
import { UDP_PROTOCOL } from '../../../agents/core/udp.js';
import { isVxlan, VXLAN_OVERHEAD_BYTES } from '../../trace/vxlan.js';
import { crossingDelayMs, type Impairment } from '../impairment.js';

/** Between messages that are held in order: above the rounding of times. */
const ORDER_GAP_MS = 0.001;

/** One `disturb` action at one end of its link. */
export interface Disturbance extends Impairment {
  readonly untilMs: number;
  readonly random: Random;
}

/** What the `disturb` actions do to the control messages of one line. */
export class Disturbances {
  private current: Disturbance[] = [];
  private lastArrivalMs = 0;

  constructor(private readonly keepsOrder: boolean) {}

  add(disturbance: Disturbance, nowMs: number): void {
    this.current = [...this.current.filter(({ untilMs }) => untilMs > nowMs), disturbance];
  }

  /** How long a message that leaves at `leftMs` takes in all. Nothing when it is lost. */
  delayMs(leftMs: number, linkDelayMs: number): number | undefined {
    let delayMs = linkDelayMs;
    for (const disturbance of this.current) {
      if (disturbance.untilMs <= leftMs) continue;
      const lateMs = crossingDelayMs(disturbance, disturbance.random);
      if (lateMs === undefined) return undefined;
      delayMs += lateMs;
    }
    if (!this.keepsOrder) return delayMs;
    delayMs = Math.max(delayMs, this.lastArrivalMs + ORDER_GAP_MS - leftMs);
    this.lastArrivalMs = leftMs + delayMs;
    return delayMs;
  }
}

/** Flows are UDP, and no control protocol is. */
export function isControlPacket(packet: Uint8Array): boolean {
  const start = isVxlan(packet, 0) ? VXLAN_OVERHEAD_BYTES : 0;
  return packet[start + IPV4_OFFSET.protocol] !== UDP_PROTOCOL;
}
