/**
 * How a PDU crosses the cloud's namespace: as an Ethernet frame whose mark holds its VCI and CLP. An
 * ordinary user's nftables may set a mark, but may not rewrite a frame.
 */
import { readUint16, writeUint16 } from '../../../../agents/core/bytes.js';
import { ETHERNET_HEADER_BYTES, ETHERNET_OFFSET, ETHERTYPE_IPV4 } from '../../../trace/ethernet.js';
import type { Pdu } from '../../../trace/sun-atm.js';

/** Set in the mark for CLP=0. */
export const UNTAGGED = 0x1_0000;

/** For a PDU that holds no IP packet: IEEE 802's first experimental type. */
export const ETHERTYPE_PDU = 0x88b5;

export function frameOf(pdu: Uint8Array): Uint8Array {
  const frame = new Uint8Array(ETHERNET_HEADER_BYTES + pdu.length);
  frame.fill(0xff, ETHERNET_OFFSET.destinationMac, ETHERNET_OFFSET.sourceMac);
  // A bridge drops a frame with no source address.
  frame[ETHERNET_OFFSET.sourceMac] = 2;
  writeUint16(frame, ETHERNET_OFFSET.type, ETHERTYPE_PDU);
  frame.set(pdu, ETHERNET_HEADER_BYTES);
  return frame;
}

export function pduOf(frame: Uint8Array, mark: number): Pdu {
  const isIp = readUint16(frame, ETHERNET_OFFSET.type) === ETHERTYPE_IPV4;
  return { vci: mark % UNTAGGED, bytes: frame.subarray(ETHERNET_HEADER_BYTES), isIp };
}
