/** Ethernet II framing. A MAC address is a 48-bit number. */
import type { Address } from '../../agents/core/address.js';
import { readUint16, readUint32 } from '../../agents/core/bytes.js';

export const ETHERNET_HEADER_BYTES = 14;
/** With the key `destination`, V8 would share its shape with addresses, and hold these as doubles. */
export const ETHERNET_OFFSET = { destinationMac: 0, sourceMac: 6, type: 12 } as const;
export const ETHERTYPE_IPV4 = 0x0800;

export function encodeEthernet(
  destinationMac: number,
  sourceMac: number,
  packet: Uint8Array,
): Uint8Array {
  const frame = new Uint8Array(ETHERNET_HEADER_BYTES + packet.length);
  writeEthernetHeader(new DataView(frame.buffer), destinationMac, sourceMac);
  frame.set(packet, ETHERNET_HEADER_BYTES);
  return frame;
}

export function writeEthernetHeader(
  frame: DataView,
  destinationMac: number,
  sourceMac: number,
): void {
  frame.setUint16(ETHERNET_OFFSET.destinationMac, destinationMac / 2 ** 32);
  frame.setUint32(ETHERNET_OFFSET.destinationMac + 2, destinationMac);
  frame.setUint16(ETHERNET_OFFSET.sourceMac, sourceMac / 2 ** 32);
  frame.setUint32(ETHERNET_OFFSET.sourceMac + 2, sourceMac);
  frame.setUint16(ETHERNET_OFFSET.type, ETHERTYPE_IPV4);
}

export function isIpv4Frame(frame: Uint8Array): boolean {
  return readUint16(frame, ETHERNET_OFFSET.type) === ETHERTYPE_IPV4;
}

/** RFC 1112 6.4: the group's low 23 bits go into 01-00-5E-00-00-00. */
export function multicastMac(group: Address): number {
  return 0x01005e000000 + (group & 0x7fffff);
}

export function readMac(frame: Uint8Array, offset: number): number {
  return readUint16(frame, offset) * 2 ** 32 + readUint32(frame, offset + 2);
}

export function sourceMacOf(frame: DataView): number {
  const { sourceMac } = ETHERNET_OFFSET;
  return frame.getUint16(sourceMac) * 2 ** 32 + frame.getUint32(sourceMac + 2);
}
