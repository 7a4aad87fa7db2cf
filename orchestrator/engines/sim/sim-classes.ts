import type { Address } from '../../../agents/core/address.js';
import { readUint16, readUint32 } from '../../../agents/core/bytes.js';
import {
  headerLength,
  IPV4_HEADER_BYTES,
  IPV4_OFFSET,
  isFragment,
} from '../../../agents/core/ipv4.js';
import type { Classifier, TrafficClass } from '../../../agents/core/traffic-control.js';
import type { ClassTable } from '../engine.js';
import { SimClass } from './sim-class.js';

const ANY = 0;

/** One sender of a class, or any, with all that a packet is compared with in one place. */
interface Selector {
  readonly owner: SimClass;
  readonly sourceBits: number;
  readonly destinationBits: number;
  readonly protocol: number;
  readonly sourcePort: number;
  readonly destinationPort: number;
}

/** The classes of one node. A packet finds its own with no search through the others. */
export class SimClasses implements ClassTable {
  private readonly byId = new Map<number, SimClass>();
  /** For each interface, by a hash of their two addresses. */
  private readonly selectors: readonly Map<number, Selector[]>[];
  private openToAllCount = 0;

  constructor(interfaceCount: number) {
    this.selectors = Array.from({ length: interfaceCount }, () => new Map());
  }

  set(id: number, definition: TrafficClass): void {
    const owner = this.byId.get(id) ?? new SimClass(definition);
    this.remove(id);
    owner.redefine(definition);
    this.byId.set(id, owner);
    if (!definition.classifier.senders) this.openToAllCount++;
    const table = this.selectors[definition.interfaceIndex];
    for (const selector of selectorsOf(owner)) {
      const hash = hashOf(selector.sourceBits, selector.destinationBits);
      table?.set(hash, [...(table.get(hash) ?? []), selector]);
    }
  }

  remove(id: number): void {
    const owner = this.byId.get(id);
    if (!owner) return;
    this.byId.delete(id);
    if (!owner.definition.classifier.senders) this.openToAllCount--;
    const table = this.selectors[owner.definition.interfaceIndex];
    for (const { sourceBits, destinationBits } of selectorsOf(owner)) {
      const hash = hashOf(sourceBits, destinationBits);
      const others = table?.get(hash)?.filter((each) => each.owner !== owner) ?? [];
      if (others.length > 0) table?.set(hash, others);
      else table?.delete(hash);
    }
  }

  readRates(interfaceIndex: number): number[] {
    const definitions = [...this.byId.values()].map(({ definition }) => definition);
    return definitions
      .filter((each) => each.interfaceIndex === interfaceIndex)
      .map(({ bytesPerSecond }) => bytesPerSecond);
  }

  /** Whether the packet is of a class on any interface, within its rate or not. */
  classifies(packet: Uint8Array): boolean {
    return this.selectors.some((_, index) => this.classOf(index, packet));
  }

  clear(): void {
    for (const id of [...this.byId.keys()]) this.remove(id);
  }

  classOf(interfaceIndex: number, packet: Uint8Array): SimClass | undefined {
    const table = this.selectors[interfaceIndex];
    if (!table?.size || !hasPorts(packet)) return undefined;
    const named = select(table, readUint32(packet, IPV4_OFFSET.source) | 0, packet);
    return named ?? (this.openToAllCount > 0 ? select(table, ANY, packet) : undefined);
  }
}

export function matches(classifier: Classifier, packet: Uint8Array): boolean {
  const { destination, protocol, port, senders } = classifier;
  if (readUint32(packet, IPV4_OFFSET.destination) !== destination) return false;
  if (packet[IPV4_OFFSET.protocol] !== protocol || !hasPorts(packet)) return false;
  if (!allows(port, packet, IPV4_OFFSET.destinationPort)) return false;
  const source = readUint32(packet, IPV4_OFFSET.source);
  return (
    senders?.some(
      (sender) => sender.address === source && allows(sender.port, packet, IPV4_OFFSET.sourcePort),
    ) ?? true
  );
}

function select(
  table: ReadonlyMap<number, Selector[]>,
  sourceBits: number,
  packet: Uint8Array,
): SimClass | undefined {
  const destinationBits = readUint32(packet, IPV4_OFFSET.destination) | 0;
  return table
    .get(hashOf(sourceBits, destinationBits))
    ?.find(
      (each) =>
        each.sourceBits === sourceBits &&
        each.destinationBits === destinationBits &&
        each.protocol === packet[IPV4_OFFSET.protocol] &&
        allows(each.destinationPort, packet, IPV4_OFFSET.destinationPort) &&
        allows(each.sourcePort, packet, IPV4_OFFSET.sourcePort),
    )?.owner;
}

function selectorsOf(owner: SimClass): Selector[] {
  const { destination, protocol, port, senders } = owner.definition.classifier;
  return (senders ?? [{ address: ANY, port: ANY }]).map((sender) => ({
    owner,
    sourceBits: sender.address | 0,
    destinationBits: destination | 0,
    protocol,
    sourcePort: sender.port,
    destinationPort: port,
  }));
}

function hashOf(source: Address, destination: Address): number {
  return Math.imul(source, 40_503) ^ destination;
}

function hasPorts(packet: Uint8Array): boolean {
  return headerLength(packet) === IPV4_HEADER_BYTES && !isFragment(packet);
}

function allows(port: number, packet: Uint8Array, offset: number): boolean {
  return port === ANY || port === readUint16(packet, offset);
}
