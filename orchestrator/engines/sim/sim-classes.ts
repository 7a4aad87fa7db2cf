import { readUint16, readUint32 } from '../../../agents/core/bytes.js';
import {
  headerLength,
  IPV4_HEADER_BYTES,
  IPV4_OFFSET,
  isFragment,
} from '../../../agents/core/ipv4.js';
import type { Classifier, TrafficClass } from '../../../agents/core/traffic-control.js';
import type { ClassTable } from '../engine.js';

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
export class SimClass {
  /** Its packets in the port's queue. */
  waiting = 0;
  private readonly bucket = new TokenBucket();
  private deadlineMs = 0;

  constructor(public definition: TrafficClass) {}

  /** Takes the packet's tokens, if it is of this class and there are enough. */
  admits(packet: Uint8Array, nowMs: number): boolean {
    const { classifier, policer } = this.definition;
    if (packet.length > policer.maxPacketBytes || !matches(classifier, packet)) return false;
    const costBytes = Math.max(packet.length, policer.minPacketBytes);
    return this.bucket.take(costBytes, policer.bytesPerSecond, policer.depthBytes, nowMs);
  }

  /** When a wire of the class's own rate would have sent this packet, after its earlier ones. */
  nextDeadlineMs(packet: Uint8Array, nowMs: number): number {
    const sendingMs = (packet.length * 1000) / this.definition.bytesPerSecond;
    this.deadlineMs = Math.max(this.deadlineMs, nowMs) + sendingMs;
    return this.deadlineMs;
  }
}

/** The classes of one node. */
export class SimClasses implements ClassTable {
  private readonly byInterface: readonly Map<number, SimClass>[];

  constructor(interfaceCount: number) {
    this.byInterface = Array.from({ length: interfaceCount }, () => new Map());
  }

  set(id: number, trafficClass: TrafficClass): void {
    const classes = this.byInterface[trafficClass.interfaceIndex];
    const known = classes?.get(id);
    if (known) known.definition = trafficClass;
    else classes?.set(id, new SimClass(trafficClass));
  }

  remove(id: number): void {
    for (const classes of this.byInterface) classes.delete(id);
  }

  readRates(interfaceIndex: number): number[] {
    return [...this.on(interfaceIndex)].map(({ definition }) => definition.bytesPerSecond);
  }

  /** Whether the packet is of a class on any interface, within its rate or not. */
  classifies(packet: Uint8Array): boolean {
    for (const classes of this.byInterface) {
      for (const { definition } of classes.values()) {
        if (matches(definition.classifier, packet)) return true;
      }
    }
    return false;
  }

  clear(): void {
    for (const classes of this.byInterface) classes.clear();
  }

  on(interfaceIndex: number): Iterable<SimClass> {
    return this.byInterface[interfaceIndex]?.values() ?? [];
  }
}

export function matches(
  { destination, protocol, port, senders }: Classifier,
  packet: Uint8Array,
): boolean {
  if (readUint32(packet, IPV4_OFFSET.destination) !== destination) return false;
  if (packet[IPV4_OFFSET.protocol] !== protocol) return false;
  if (headerLength(packet) !== IPV4_HEADER_BYTES || isFragment(packet)) return false;
  if (port !== 0 && readUint16(packet, IPV4_OFFSET.destinationPort) !== port) return false;
  const source = readUint32(packet, IPV4_OFFSET.source);
  const sourcePort = readUint16(packet, IPV4_OFFSET.sourcePort);
  return (
    senders?.some((sender) => sender.address === source && [0, sourcePort].includes(sender.port)) ??
    true
  );
}
