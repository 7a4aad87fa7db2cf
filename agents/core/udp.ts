import type { Address } from './address.js';
import { writeUint16 } from './bytes.js';
import { checksumOfRange } from './checksum.js';
import { allocate } from './slab.js';

export const UDP_PROTOCOL = 17;
export const UDP_HEADER_BYTES = 8;
export const UDP_OFFSET = { sourcePort: 0, destinationPort: 2, length: 4, checksum: 6 } as const;

export interface Endpoints {
  readonly source: Address;
  readonly destination: Address;
}

export interface UdpEndpoints extends Endpoints {
  readonly sourcePort: number;
  readonly destinationPort: number;
}

export function encodeUdp(endpoints: UdpEndpoints, payload: Uint8Array): Uint8Array {
  const datagram = allocate(UDP_HEADER_BYTES + payload.length);
  datagram.set(payload, UDP_HEADER_BYTES);
  writeUdpHeader(datagram, 0, endpoints);
  return datagram;
}

/** Fills in the zeroed header at `start`. The payload, which is all the rest, must be in place. */
export function writeUdpHeader(bytes: Uint8Array, start: number, endpoints: UdpEndpoints): void {
  writeUint16(bytes, start + UDP_OFFSET.sourcePort, endpoints.sourcePort);
  writeUint16(bytes, start + UDP_OFFSET.destinationPort, endpoints.destinationPort);
  writeUint16(bytes, start + UDP_OFFSET.length, bytes.length - start);
  // Zero would mean "no checksum", so it is sent as all ones.
  writeUint16(bytes, start + UDP_OFFSET.checksum, udpChecksum(endpoints, bytes, start) || 0xffff);
}

/** Zero over a datagram that holds its correct checksum. It is all the bytes from `start` on. */
export function udpChecksum(
  { source, destination }: Endpoints,
  bytes: Uint8Array,
  start = 0,
): number {
  const addressWords =
    (source >>> 16) + (source & 0xffff) + (destination >>> 16) + (destination & 0xffff);
  const pseudoHeader = addressWords + UDP_PROTOCOL + bytes.length - start;
  return checksumOfRange(bytes, start, bytes.length, pseudoHeader);
}
