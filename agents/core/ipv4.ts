import type { Address } from './address.js';
import { ByteReader, readUint16, writeUint16, writeUint32 } from './bytes.js';
import { checksumOfRange } from './checksum.js';
import { type Decoded, decoding, Undecodable } from './decoding.js';
import { allocate } from './slab.js';

export const IPV4_HEADER_BYTES = 20;
export const ROUTER_ALERT_BYTES = 4;
/** For every control message that routers pass on: a lab may be wider than the usual 64 hops. */
export const MAX_TTL = 255;

/** Where the fields lie in an IPv4 header, for paths too hot to decode it. */
export const IPV4_OFFSET = {
  versionAndLength: 0,
  tos: 1,
  totalLength: 2,
  id: 4,
  fragment: 6,
  ttl: 8,
  protocol: 9,
  checksum: 10,
  source: 12,
  destination: 16,
  /** Those of UDP or TCP, behind a header with no options. */
  sourcePort: 20,
  destinationPort: 22,
} as const;

export const DONT_FRAGMENT = 0x4000;
export const MORE_FRAGMENTS = 0x2000;
export const FRAGMENT_OFFSET = 0x1fff;
/** Any of these marks a fragment. */
export const FRAGMENT_BITS: number = MORE_FRAGMENTS | FRAGMENT_OFFSET;
/** The first byte of a header with no options. */
export const PLAIN_HEADER = 0x45;
const OPTION = { end: 0, noOperation: 1, routerAlert: 148 } as const;

export interface Ipv4Packet {
  readonly source: Address;
  readonly destination: Address;
  readonly protocol: number;
  readonly ttl: number;
  /** The whole type-of-service byte. */
  readonly tos: number;
  readonly id: number;
  readonly dontFragment: boolean;
  readonly moreFragments: boolean;
  readonly fragmentOffsetBytes: number;
  readonly routerAlert: boolean;
  readonly payload: Uint8Array;
}

type Essentials = 'source' | 'destination' | 'protocol' | 'ttl' | 'payload';

/** A packet to encode. What is left out is zero. */
export type Ipv4Fields = Pick<Ipv4Packet, Essentials> & Partial<Ipv4Packet>;

/** Bytes past the header's total length, such as Ethernet padding, are left out. */
export function decodeIpv4(bytes: Uint8Array): Decoded<Ipv4Packet> {
  return decoding(() => {
    const reader = new ByteReader(bytes);
    const version = reader.uint8() >> 4;
    if (version !== 4) throw new Undecodable('unsupported', `IP version ${version}`);
    const headerBytes = headerLength(bytes);
    const tos = reader.uint8();
    const totalBytes = reader.uint16();
    if (headerBytes < IPV4_HEADER_BYTES || totalBytes < headerBytes) {
      throw new Undecodable('bad-length', `IP header of ${headerBytes} bytes in ${totalBytes}`);
    }
    const id = reader.uint16();
    const fragment = reader.uint16();
    const ttl = reader.uint8();
    const protocol = reader.uint8();
    reader.skip(2);
    const source = reader.uint32();
    const destination = reader.uint32();
    const options = reader.bytes(headerBytes - IPV4_HEADER_BYTES);
    if (checksumOfRange(bytes, 0, headerBytes) !== 0) {
      throw new Undecodable('bad-checksum', 'IP header checksum');
    }
    return {
      source,
      destination,
      protocol,
      ttl,
      tos,
      id,
      dontFragment: (fragment & DONT_FRAGMENT) !== 0,
      moreFragments: (fragment & MORE_FRAGMENTS) !== 0,
      fragmentOffsetBytes: (fragment & FRAGMENT_OFFSET) * 8,
      routerAlert: hasRouterAlert(options),
      payload: reader.bytes(totalBytes - headerBytes),
    };
  });
}

export function encodeIpv4(packet: Ipv4Fields): Uint8Array {
  const headerBytes = IPV4_HEADER_BYTES + (packet.routerAlert ? ROUTER_ALERT_BYTES : 0);
  const bytes = allocate(headerBytes + packet.payload.length);
  const flags =
    (packet.dontFragment ? DONT_FRAGMENT : 0) | (packet.moreFragments ? MORE_FRAGMENTS : 0);
  bytes[0] = 0x40 | (headerBytes / 4);
  bytes[1] = packet.tos ?? 0;
  writeUint16(bytes, IPV4_OFFSET.totalLength, bytes.length);
  writeUint16(bytes, IPV4_OFFSET.id, packet.id ?? 0);
  writeUint16(bytes, IPV4_OFFSET.fragment, flags | ((packet.fragmentOffsetBytes ?? 0) / 8));
  bytes[IPV4_OFFSET.ttl] = packet.ttl;
  bytes[IPV4_OFFSET.protocol] = packet.protocol;
  writeUint32(bytes, IPV4_OFFSET.source, packet.source);
  writeUint32(bytes, IPV4_OFFSET.destination, packet.destination);
  if (packet.routerAlert) bytes.set([OPTION.routerAlert, ROUTER_ALERT_BYTES], IPV4_HEADER_BYTES);
  writeUint16(bytes, IPV4_OFFSET.checksum, checksumOfRange(bytes, 0, headerBytes));
  bytes.set(packet.payload, headerBytes);
  return bytes;
}

export function headerLength(packet: Uint8Array): number {
  return ((packet[0] ?? 0) & 15) * 4;
}

export function isFragment(packet: Uint8Array): boolean {
  return (readUint16(packet, IPV4_OFFSET.fragment) & FRAGMENT_BITS) !== 0;
}

/** A copy of the packet as the next hop gets it, or nothing when its TTL runs out here. */
export function withLowerTtl(packet: Uint8Array): Uint8Array | undefined {
  const ttl = packet[IPV4_OFFSET.ttl] ?? 0;
  return ttl > 1 ? afterHops(packet, 1) : undefined;
}

/** The packet as it is after so many routers, which its TTL must allow. A copy, unless they are none. */
export function afterHops(packet: Uint8Array, hops: number): Uint8Array {
  if (hops === 0) return packet;
  const copy = allocate(packet.length);
  copy.set(packet);
  lowerTtl(copy, 0, hops);
  return copy;
}

/** Changes the packet at `start` in place. */
export function lowerTtl(bytes: Uint8Array, start: number, hops: number): void {
  bytes[start + IPV4_OFFSET.ttl] = (bytes[start + IPV4_OFFSET.ttl] ?? 0) - hops;
  // The TTL is the high byte of its word: each hop lowers the sum by 0x100, so its complement rises.
  const checksum = readUint16(bytes, start + IPV4_OFFSET.checksum) + hops * 0x100;
  writeUint16(
    bytes,
    start + IPV4_OFFSET.checksum,
    checksum >= 0xffff ? checksum - 0xffff : checksum,
  );
}

function hasRouterAlert(options: Uint8Array): boolean {
  const reader = new ByteReader(options);
  while (reader.remaining > 0) {
    const type = reader.uint8();
    if (type === OPTION.end) return false;
    if (type === OPTION.routerAlert) return true;
    if (type === OPTION.noOperation) continue;
    const length = reader.uint8();
    if (length < 2) throw new Undecodable('bad-length', `IP option of ${length} bytes`);
    reader.skip(length - 2);
  }
  return false;
}
