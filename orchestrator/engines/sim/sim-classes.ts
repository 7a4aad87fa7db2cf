import { type Address, mapKeyOf } from '../../../agents/core/address.js';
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

const NONE: readonly SimClass[] = [];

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
  private readonly byId = new Map<number, SimClass>();
  /** For each interface, by the destination that they select. The oldest comes first. */
  private readonly byDestination: readonly Map<Address, SimClass[]>[];

  constructor(interfaceCount: number) {
    this.byDestination = Array.from({ length: interfaceCount }, () => new Map());
  }

  set(id: number, definition: TrafficClass): void {
    const known = this.byId.get(id);
    const { destination } = definition.classifier;
    if (known?.definition.classifier.destination === destination) {
      known.definition = definition;
      return;
    }
    this.remove(id);
    const added = new SimClass(definition);
    const classes = this.byDestination[definition.interfaceIndex];
    classes?.set(mapKeyOf(destination), [...(classes.get(mapKeyOf(destination)) ?? []), added]);
    this.byId.set(id, added);
  }

  remove(id: number): void {
    const known = this.byId.get(id);
    if (!known) return;
    this.byId.delete(id);
    const classes = this.byDestination[known.definition.interfaceIndex];
    const key = mapKeyOf(known.definition.classifier.destination);
    const others = classes?.get(key)?.filter((each) => each !== known) ?? [];
    if (others.length > 0) classes?.set(key, others);
    else classes?.delete(key);
  }

  readRates(interfaceIndex: number): number[] {
    const classes = [...(this.byDestination[interfaceIndex]?.values() ?? [])].flat();
    return classes.map(({ definition }) => definition.bytesPerSecond);
  }

  /** Whether the packet is of a class on any interface, within its rate or not. */
  classifies(packet: Uint8Array): boolean {
    return this.byDestination.some((_, index) =>
      this.candidates(index, packet).some(({ definition }) =>
        matches(definition.classifier, packet),
      ),
    );
  }

  clear(): void {
    this.byId.clear();
    for (const classes of this.byDestination) classes.clear();
  }

  /** The classes that select the packet's destination. */
  candidates(interfaceIndex: number, packet: Uint8Array): readonly SimClass[] {
    const key = mapKeyOf(readUint32(packet, IPV4_OFFSET.destination));
    return this.byDestination[interfaceIndex]?.get(key) ?? NONE;
  }
}

export function matches(
  { destination, protocol, port, senders }: Classifier,
  packet: Uint8Array,
): boolean {
  if (senders && !isFromAny(senders, packet)) return false;
  if (readUint32(packet, IPV4_OFFSET.destination) !== destination) return false;
  if (packet[IPV4_OFFSET.protocol] !== protocol) return false;
  if (headerLength(packet) !== IPV4_HEADER_BYTES || isFragment(packet)) return false;
  return port === 0 || readUint16(packet, IPV4_OFFSET.destinationPort) === port;
}

function isFromAny(senders: NonNullable<Classifier['senders']>, packet: Uint8Array): boolean {
  const source = readUint32(packet, IPV4_OFFSET.source);
  for (const { address, port } of senders) {
    if (address !== source) continue;
    if (port === 0 || port === readUint16(packet, IPV4_OFFSET.sourcePort)) return true;
  }
  return false;
}
