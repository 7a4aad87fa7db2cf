/** The messages, which share one layout behind a PIM header of an extended type (RFC 9436 5). */
import { type Address, address, formatAddress } from '../core/address.js';
import { ByteReader, ByteWriter } from '../core/bytes.js';
import { internetChecksum, storeChecksum } from '../core/checksum.js';
import { type Decoded, decoding, Undecodable } from '../core/decoding.js';
import { dscpOf } from '../core/diffserv.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import { ADDRESS, type FieldTypes, FLAG, listOf, NUMBER } from '../core/message-fields.js';
import type { Packets } from '../core/ports.js';
import type { MessageDescription } from '../core/protocol.js';
import { CONTROL_TOS } from '../core/traffic-control.js';

export const PIM_PROTOCOL = 103;
export const ALL_PIM_ROUTERS: Address = address('224.0.0.13');

/** Version 2 and type 14. */
const FIRST_BYTE = 0x2e;
const CHECKSUM_OFFSET = 2;

/** In the order of their subtypes, from 0. */
const TYPES = ['join', 'probe', 'confirm', 'prune', 'revoke', 'request', 'answer'] as const;

export interface Message {
  readonly type: (typeof TYPES)[number];
  readonly group: Address;
  /** One for a source's tree, and none for the shared tree. A host may name several. */
  readonly sources: readonly Address[];
  /** From 1. */
  readonly level: number;
  /** The router that a Join, a Confirm or a Prune is for. */
  readonly upstreamNeighbour?: Address;
  /** Of a Join, a Confirm or a request. In a request, zero withdraws it. */
  readonly holdTimeSeconds?: number;
  /** In a Join, its sender has QoS already and wants no probe. In an answer, the host has it. */
  readonly isAdmitted?: boolean;
}

const COMMON = { group: ADDRESS, sources: listOf(ADDRESS), level: NUMBER };
const UPSTREAM = { ...COMMON, upstreamNeighbour: ADDRESS };

export const MESSAGE_FIELDS: Readonly<Record<string, FieldTypes>> = {
  'multigrip.join': { ...UPSTREAM, holdTimeSeconds: NUMBER, admitted: FLAG },
  'multigrip.probe': { ...COMMON, dscp: NUMBER },
  'multigrip.confirm': { ...UPSTREAM, holdTimeSeconds: NUMBER },
  'multigrip.prune': UPSTREAM,
  'multigrip.revoke': COMMON,
  'multigrip.request': { ...COMMON, holdTimeSeconds: NUMBER },
  'multigrip.answer': { ...COMMON, admitted: FLAG },
};

export function isMultigrip(bytes: Uint8Array): boolean {
  return bytes[0] === FIRST_BYTE;
}

export function encodeMessage(message: Message): Uint8Array {
  const { upstreamNeighbour = 0, holdTimeSeconds = 0, isAdmitted = false } = message;
  const writer = new ByteWriter().uint8(FIRST_BYTE).uint8(TYPES.indexOf(message.type) << 4);
  writer.uint16(0).uint32(upstreamNeighbour).uint32(message.group);
  writer.uint8(message.level).uint8(Number(isAdmitted)).uint16(holdTimeSeconds);
  for (const source of message.sources) writer.uint32(source);
  const bytes = writer.finish();
  storeChecksum(bytes, CHECKSUM_OFFSET);
  return bytes;
}

export function decodeMessage(bytes: Uint8Array): Decoded<Required<Message>> {
  return decoding(() => {
    const reader = new ByteReader(bytes);
    const type = reader.uint8() === FIRST_BYTE ? TYPES[reader.uint8() >> 4] : undefined;
    if (!type) throw new Undecodable('unsupported', 'another type of PIM message');
    if (internetChecksum(bytes) !== 0) throw new Undecodable('bad-checksum', 'PIM checksum');
    reader.skip(2);
    const [upstreamNeighbour, group] = [reader.uint32(), reader.uint32()];
    const [level, flags, holdTimeSeconds] = [reader.uint8(), reader.uint8(), reader.uint16()];
    const sources: Address[] = [];
    while (reader.remaining > 0) sources.push(reader.uint32());
    const isAdmitted = (flags & 1) === 1;
    return { type, group, sources, level, upstreamNeighbour, holdTimeSeconds, isAdmitted };
  });
}

export function describeMessage(
  message: Required<Message>,
  { tos }: Ipv4Packet,
): MessageDescription {
  const type = `multigrip.${message.type}`;
  const all = {
    group: formatAddress(message.group),
    sources: message.sources.map(formatAddress),
    level: message.level,
    upstreamNeighbour: formatAddress(message.upstreamNeighbour),
    holdTimeSeconds: message.holdTimeSeconds,
    admitted: message.isAdmitted,
    dscp: dscpOf(tos),
  };
  const own = Object.entries(all).filter(([name]) => MESSAGE_FIELDS[type]?.[name]);
  return { type, fields: Object.fromEntries(own) };
}

/** All but a probe stay on one link. */
export function sendOnLink(
  packets: Packets,
  interfaceIndex: number,
  message: Message,
  destination = ALL_PIM_ROUTERS,
): void {
  const payload = encodeMessage(message);
  packets.send({
    interfaceIndex,
    destination,
    protocol: PIM_PROTOCOL,
    ttl: 1,
    tos: CONTROL_TOS,
    payload,
  });
}
