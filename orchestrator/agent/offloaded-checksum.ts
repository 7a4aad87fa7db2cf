import { readUint16, writeUint16 } from '../../agents/core/bytes.js';
import { decodeIpv4, headerLength, isFragment } from '../../agents/core/ipv4.js';
import { UDP_HEADER_BYTES, UDP_OFFSET, UDP_PROTOCOL, udpChecksum } from '../../agents/core/udp.js';

/**
 * A sender behind a veth or a virtual card leaves the sum of the pseudo-header in the UDP checksum,
 * for hardware to finish. A packet that an agent passes on or registers meets no such hardware, so
 * it is finished here, in place. Any other checksum stays as it is, right or wrong.
 */
export function finishOffloadedChecksum(packet: Uint8Array): void {
  const decoded = decodeIpv4(packet);
  if (!decoded.ok || decoded.value.protocol !== UDP_PROTOCOL || isFragment(packet)) return;
  const { payload } = decoded.value;
  if (payload.length < UDP_HEADER_BYTES) return;
  const pseudoHeaderSum = ~udpChecksum(decoded.value, new Uint8Array(payload.length)) & 0xffff;
  if (readUint16(payload, UDP_OFFSET.checksum) !== pseudoHeaderSum) return;

  const datagram = packet.subarray(headerLength(packet), headerLength(packet) + payload.length);
  writeUint16(datagram, UDP_OFFSET.checksum, 0);
  writeUint16(datagram, UDP_OFFSET.checksum, udpChecksum(decoded.value, datagram) || 0xffff);
}
