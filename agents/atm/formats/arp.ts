/** ATMARP behind its LLC/SNAP header (RFC 2225 8.6 and 8.7). */
import type { Address } from '../../core/address.js';
import { ByteReader, ByteWriter, fromHex, toHex } from '../../core/bytes.js';
import { ATM_ADDRESS_BYTES, type AtmAddress, LLC_SNAP_BYTES } from '../../core/cells.js';
import { Undecodable } from '../../core/decoding.js';

const LLC_SNAP = 'aaaa030000000806';
const HARDWARE_ATM = 19;
const PROTOCOL_IP = 0x0800;
const IP_BYTES = 4;

export const ARP_TYPES = ['arp-request', 'arp-reply', 'arp-nak'] as const;
const OPERATION = { 'arp-request': 1, 'arp-reply': 2, 'arp-nak': 10 } as const;

export interface Arp {
  readonly type: (typeof ARP_TYPES)[number];
  readonly sourceIp: Address;
  readonly source: AtmAddress;
  readonly targetIp: Address;
  readonly target: AtmAddress | undefined;
}

export function isArp(pdu: Uint8Array): boolean {
  return toHex(pdu.subarray(0, LLC_SNAP_BYTES)) === LLC_SNAP;
}

export function encodeArp({ type, sourceIp, source, targetIp, target = '' }: Arp): Uint8Array {
  const writer = new ByteWriter().bytes(fromHex(LLC_SNAP));
  writer.uint16(HARDWARE_ATM).uint16(PROTOCOL_IP).uint8(ATM_ADDRESS_BYTES).uint8(0);
  writer.uint16(OPERATION[type]).uint8(IP_BYTES);
  writer.uint8(target.length / 2).uint8(0);
  writer.uint8(IP_BYTES).bytes(fromHex(source)).uint32(sourceIp);
  return writer.bytes(fromHex(target)).uint32(targetIp).finish();
}

export function decodeArp(pdu: Uint8Array): Arp {
  const reader = new ByteReader(pdu);
  reader.skip(LLC_SNAP_BYTES);
  const [hardware, protocol, sourceBytes] = [reader.uint16(), reader.uint16(), reader.uint16()];
  const operation = reader.uint16();
  const [sourceIpBytes, targetBytes, targetIpBytes] = [
    reader.uint8(),
    reader.uint16(),
    reader.uint8(),
  ];
  const type = ARP_TYPES.find((each) => OPERATION[each] === operation);
  // Each ATM number's length is followed by its subaddress's, which must be zero.
  const isPlain =
    hardware === HARDWARE_ATM &&
    protocol === PROTOCOL_IP &&
    sourceBytes === ATM_ADDRESS_BYTES << 8 &&
    (targetBytes === 0 || targetBytes === sourceBytes) &&
    sourceIpBytes === IP_BYTES &&
    targetIpBytes === IP_BYTES;
  if (!type || !isPlain) throw new Undecodable('unsupported', `ARP operation ${operation}`);
  const address = (): AtmAddress => toHex(reader.bytes(ATM_ADDRESS_BYTES));
  const [source, sourceIp] = [address(), reader.uint32()];
  const target = targetBytes === 0 ? undefined : address();
  return { type, source, sourceIp, target, targetIp: reader.uint32() };
}
