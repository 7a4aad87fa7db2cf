import type { Policer } from '../../agents/core/traffic-control.js';

const MAX_PACKETS = 1_000_000;

/** Room for all that a class's policer lets through at once, and for a second more. */
export function classQueuePackets({ depthBytes, bytesPerSecond, minPacketBytes }: Policer): number {
  return Math.min(Math.ceil((depthBytes + bytesPerSecond) / minPacketBytes), MAX_PACKETS);
}
