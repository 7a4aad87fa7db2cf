import { formatAddress } from '../../agents/core/address.js';
import { readUint16 } from '../../agents/core/bytes.js';
import type { DecodeFailure } from '../../agents/core/decoding.js';
import { Reassembler } from '../../agents/core/fragments.js';
import { decodeIpv4, IPV4_OFFSET, type Ipv4Packet, isFragment } from '../../agents/core/ipv4.js';
import type { JsonObject } from '../../agents/core/ports.js';
import {
  type ControlMessage,
  describeMessage,
  describePdu,
  type MessageDecoder,
} from '../trace/messages.js';
import type { Sender, Sighting } from '../trace/senders.js';
import { SUN_ATM_HEADER_BYTES } from '../trace/sun-atm.js';
import { Examples } from './outcome.js';
import type { RunClock } from './run-clock.js';
import type { Witness } from './witness.js';

export interface MessageListener {
  /** `fields` has the packet's `ipSource` and `ipDestination` too. */
  addMessage(type: string, fields: JsonObject, sighting: Sighting): void;
}

export interface MalformedFrame extends Sighting {
  /** `IP`, or a protocol's key. */
  readonly protocol: string;
  readonly failure: DecodeFailure;
}

/** Decodes and counts the control messages of a trace. */
export class MessageRecord {
  readonly listeners: MessageListener[] = [];
  readonly malformed = new Examples<MalformedFrame>();
  private readonly countByType = new Map<string, number>();
  private readonly bytesByProtocol = new Map<string, number>();
  /** One for each sender, because the same fragments cross link after link. */
  private readonly reassemblers = new Map<Sender, Reassembler>();

  constructor(
    private readonly decoders: readonly MessageDecoder[],
    private readonly clock: RunClock,
    private readonly witness?: Witness,
  ) {}

  add(bytes: Uint8Array, sighting: Sighting): void {
    const piece = decodeIpv4(bytes);
    if (!piece.ok) {
      this.malformed.add({ ...sighting, protocol: 'IP', failure: piece });
      return;
    }
    const packet = isFragment(bytes) ? this.reassemble(piece.value, sighting) : piece.value;
    const message = packet && describeMessage(packet, this.decoders);
    if (message) this.addMessage(message, packet, sighting);
    const protocol =
      message?.protocol ??
      this.decoders.find(({ ipProtocol }) => ipProtocol === piece.value.protocol)?.key;
    if (protocol) this.addBytes(protocol, readUint16(bytes, IPV4_OFFSET.totalLength), sighting);
  }

  /** A SunATM frame that holds no IP packet. */
  addPdu(frame: Uint8Array, sighting: Sighting): void {
    const message = describePdu(frame, this.decoders);
    if (!message) return;
    this.addMessage(message, undefined, sighting);
    this.addBytes(message.protocol, frame.length - SUN_ATM_HEADER_BYTES, sighting);
  }

  counts(): Record<string, number> {
    return sortedRecord(this.countByType);
  }

  bytes(): Record<string, number> {
    return sortedRecord(this.bytesByProtocol);
  }

  /** The start-up is left out, since its length differs from one protocol to the next. */
  private addBytes(protocol: string, count: number, { timeMs }: Sighting): void {
    if (timeMs < this.clock.zeroMs) return;
    this.bytesByProtocol.set(protocol, (this.bytesByProtocol.get(protocol) ?? 0) + count);
  }

  private addMessage(
    message: ControlMessage,
    packet: Ipv4Packet | undefined,
    sighting: Sighting,
  ): void {
    const { protocol, decoded } = message;
    this.witness?.message(message, packet, sighting);
    if (decoded.ok) {
      const { type } = decoded.value;
      this.countByType.set(type, (this.countByType.get(type) ?? 0) + 1);
      if (this.listeners.length === 0) return;
      const fields = {
        ...decoded.value.fields,
        ipSource: packet && formatAddress(packet.source),
        ipDestination: packet && formatAddress(packet.destination),
      };
      for (const listener of this.listeners) listener.addMessage(type, fields, sighting);
    } else if (decoded.reason !== 'unsupported') {
      this.malformed.add({ ...sighting, protocol, failure: decoded });
    }
  }

  private reassemble(piece: Ipv4Packet, { sender, timeMs }: Sighting): Ipv4Packet | undefined {
    const reassembler = this.reassemblers.get(sender) ?? new Reassembler();
    this.reassemblers.set(sender, reassembler);
    return reassembler.add(piece, timeMs);
  }
}

function sortedRecord(counts: ReadonlyMap<string, number>): Record<string, number> {
  return Object.fromEntries([...counts].sort(([a], [b]) => (a < b ? -1 : 1)));
}
