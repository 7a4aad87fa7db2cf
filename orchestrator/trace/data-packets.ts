/** Finds the flows' packets in frames, in place: this runs for every frame of a run. */
import { readInt32, readUint16 } from '../../agents/core/bytes.js';
import { checksumOfRange } from '../../agents/core/checksum.js';
import { IPV4_HEADER_BYTES, IPV4_OFFSET, PLAIN_HEADER } from '../../agents/core/ipv4.js';
import { UDP_HEADER_BYTES, UDP_PROTOCOL } from '../../agents/core/udp.js';
import { STAMP_BYTES, writeStamp } from '../../agents/traffic/payload.js';
import { isVxlan, VXLAN_OVERHEAD_BYTES } from './vxlan.js';

/** A stamp's mark, flow and sequence number, which together name a packet. */
const IDENTITY_BYTES = 12;
const STAMP_OFFSET = { flow: 4, sequence: 8 } as const;
const MARK = readInt32(identityOf(0, 0), 0);
const FRAGMENT_OFFSET_BITS = 0x1fff;

/** A tunnel's own header, such as a PIM Register's, is no longer than this. */
const MAX_TUNNEL_HEADER_BYTES = 32;

export const NOT_FOUND = -1;

/** From the start of a packet for which {@link isPlainData} holds. */
export const PLAIN_STAMP_OFFSET: number = IPV4_HEADER_BYTES + UDP_HEADER_BYTES;

/**
 * Whether the IP packet at `start` is a flow's in the usual form: a sound header with no options,
 * and a stamp. The functions below would say the same, but this reads each word only once.
 */
export function isPlainData(frame: DataView, start: number, end: number): boolean {
  const room = end - start;
  if (room < PLAIN_STAMP_OFFSET + IDENTITY_BYTES) return false;
  const versionToLength = frame.getInt32(start);
  const idAndFragment = frame.getInt32(start + 4);
  const ttlToChecksum = frame.getInt32(start + 8);
  const source = frame.getInt32(start + 12);
  const destination = frame.getInt32(start + 16);
  const totalLength = versionToLength & 0xffff;
  const sum =
    halvesOf(versionToLength) +
    halvesOf(idAndFragment) +
    halvesOf(ttlToChecksum) +
    halvesOf(source) +
    halvesOf(destination);
  return (
    versionToLength >>> 24 === PLAIN_HEADER &&
    totalLength >= IPV4_HEADER_BYTES &&
    totalLength <= room &&
    (idAndFragment & FRAGMENT_OFFSET_BITS) === 0 &&
    ((ttlToChecksum >>> 16) & 0xff) === UDP_PROTOCOL &&
    sum % 0xffff === 0 &&
    frame.getInt32(start + PLAIN_STAMP_OFFSET) === MARK
  );
}

/** Where the stamp is in the IP packet at `start`. Of fragments, only the first has one. */
export function findStamp(frame: Uint8Array, start: number): number {
  if (frame[start + IPV4_OFFSET.protocol] !== UDP_PROTOCOL || !isFirstPiece(frame, start)) {
    return NOT_FOUND;
  }
  const stamp = start + headerBytes(frame, start) + UDP_HEADER_BYTES;
  const isStamp = stamp + IDENTITY_BYTES <= frame.length && readInt32(frame, stamp) === MARK;
  return isStamp ? stamp : NOT_FOUND;
}

/** Where a data packet starts that the IP packet at `start` carries inside it. */
export function findTunnelled(frame: Uint8Array, start: number): number {
  if (!isFirstPiece(frame, start)) return NOT_FOUND;
  const payload = start + headerBytes(frame, start);
  for (let inner = payload; inner <= payload + MAX_TUNNEL_HEADER_BYTES; inner += 4) {
    if (findStamp(frame, inner) !== NOT_FOUND) return inner;
  }
  return NOT_FOUND;
}

/** If the IP packet at `start` is data, which is to say UDP: the end of all that the judge reads. */
export function endOfDataHeaders(frame: Uint8Array, start: number): number {
  const isUdp = frame[start + IPV4_OFFSET.protocol] === UDP_PROTOCOL;
  if (!isUdp || !hasSoundHeader(frame, start)) return NOT_FOUND;
  if (isVxlan(frame, start)) return endOfDataHeaders(frame, start + VXLAN_OVERHEAD_BYTES);
  return start + headerBytes(frame, start) + UDP_HEADER_BYTES + STAMP_BYTES;
}

export function flowAt(frame: DataView, stamp: number): number {
  return frame.getUint32(stamp + STAMP_OFFSET.flow);
}

export function sequenceAt(frame: DataView, stamp: number): number {
  return frame.getUint32(stamp + STAMP_OFFSET.sequence);
}

/** The IP header at `start` has the right checksum, and the frame holds what it promises. */
export function hasSoundHeader(frame: Uint8Array, start: number): boolean {
  const end = start + headerBytes(frame, start);
  const packetEnd = start + readUint16(frame, start + IPV4_OFFSET.totalLength);
  if (end < start + IPV4_HEADER_BYTES || packetEnd < end || packetEnd > frame.length) return false;
  return checksumOfRange(frame, start, end) === 0;
}

/** A Wireshark display filter for a flow or for one packet of it, tunnelled or not. */
export function displayFilter(flow: number, sequence?: number): string {
  const length = sequence === undefined ? STAMP_OFFSET.sequence : IDENTITY_BYTES;
  const bytes = [...identityOf(flow, sequence ?? 0).subarray(0, length)];
  return `frame contains ${bytes.map((byte) => byte.toString(16).padStart(2, '0')).join(':')}`;
}

function identityOf(flow: number, sequence: number): Uint8Array {
  const bytes = new Uint8Array(IDENTITY_BYTES);
  writeStamp(bytes, { flow, sequence, sentAtMs: 0 });
  return bytes;
}

function isFirstPiece(frame: Uint8Array, start: number): boolean {
  const isIpv4 = (frame[start] ?? 0) >> 4 === 4;
  return isIpv4 && (readUint16(frame, start + IPV4_OFFSET.fragment) & FRAGMENT_OFFSET_BITS) === 0;
}

function halvesOf(word: number): number {
  return (word >>> 16) + (word & 0xffff);
}

function headerBytes(frame: Uint8Array, start: number): number {
  return ((frame[start] ?? 0) & 15) * 4;
}
