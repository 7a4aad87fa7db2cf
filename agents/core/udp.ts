import type { Address } from './address.js';
import { writeUint16 } from './bytes.js';
import { internetChecksum } from './checksum.js';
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
  writeUint16(datagram, UDP_OFFSET.sourcePort, endpoints.sourcePort);
  writeUint16(datagram, UDP_OFFSET.destinationPort, endpoints.destinationPort);
  writeUint16(datagram, UDP_OFFSET.length, datagram.length);
  datagram.set(payload, UDP_HEADER_BYTES);
  // Zero would mean "no checksum", so it is sent as all ones.
  writeUint16(datagram, UDP_OFFSET.checksum, udpChecksum(endpoints, datagram) || 0xffff);
  return datagram;
}

/** Zero over a datagram that holds its correct checksum. */
export function udpChecksum({ source, destination }: Endpoints, datagram: Uint8Array): number {
  const addressWords =
    (source >>> 16) + (source & 0xffff) + (destination >>> 16) + (destination & 0xffff);
  return internetChecksum(datagram, addressWords + UDP_PROTOCOL + datagram.length);
}
