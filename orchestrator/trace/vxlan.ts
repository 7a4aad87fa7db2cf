/** The tunnels between multicast routers are VXLAN (RFC 7348), which stock kernels have. */
import { ByteWriter, readUint16, readUint32 } from '../../agents/core/bytes.js';
import {
  encodeIpv4,
  IPV4_HEADER_BYTES,
  IPV4_OFFSET,
  type Ipv4Packet,
  isFragment,
  MAX_TTL,
  PLAIN_HEADER,
} from '../../agents/core/ipv4.js';
import { encodeUdp, UDP_HEADER_BYTES, UDP_PROTOCOL } from '../../agents/core/udp.js';
import { ETHERNET_HEADER_BYTES, ETHERNET_OFFSET, ETHERTYPE_IPV4 } from './ethernet.js';

export const VXLAN_PORT = 4789;
export const VXLAN_TTL: number = MAX_TTL;

const HEADER = { bytes: 8, hasIdentifier: 0x0800_0000, identifier: 4 } as const;
const HEADER_OFFSET = IPV4_HEADER_BYTES + UDP_HEADER_BYTES;
const FRAME_OFFSET = HEADER_OFFSET + HEADER.bytes;
export const VXLAN_OVERHEAD_BYTES: number = FRAME_OFFSET + ETHERNET_HEADER_BYTES;

export function encodeVxlan(
  outer: Pick<Ipv4Packet, 'source' | 'destination' | 'tos'>,
  identifier: number,
  frame: Uint8Array,
): Uint8Array {
  const body = new ByteWriter()
    .uint32(HEADER.hasIdentifier)
    .uint24(identifier)
    .uint8(0)
    .bytes(frame);
  const ports = { sourcePort: VXLAN_PORT, destinationPort: VXLAN_PORT };
  const payload = encodeUdp({ ...outer, ...ports }, body.finish());
  return encodeIpv4({ ...outer, protocol: UDP_PROTOCOL, ttl: VXLAN_TTL, payload });
}

/** Whether the IP packet at `start` has another, `VXLAN_OVERHEAD_BYTES` further on. */
export function isVxlan(bytes: Uint8Array, start: number): boolean {
  return (
    readUint16(bytes, start + IPV4_OFFSET.destinationPort) === VXLAN_PORT &&
    bytes[start] === PLAIN_HEADER &&
    bytes[start + IPV4_OFFSET.protocol] === UDP_PROTOCOL &&
    readUint32(bytes, start + HEADER_OFFSET) === HEADER.hasIdentifier &&
    readUint16(bytes, start + FRAME_OFFSET + ETHERNET_OFFSET.type) === ETHERTYPE_IPV4 &&
    !isFragment(bytes.subarray(start))
  );
}

export function vxlanIdentifier(packet: Uint8Array): number {
  return readUint32(packet, HEADER_OFFSET + HEADER.identifier) >>> 8;
}
