/** ATMARP behind its LLC/SNAP header (RFC 2225 8.6 and 8.7). */
import type { Address } from '../../core/address.js';
import { ByteReader, ByteWriter, fromHex, toHex } from '../../core/bytes.js';
import { ATM_ADDRESS_BYTES, type AtmAddress, LLC_SNAP_BYTES } from '../../core/cells.js';
import { Undecodable } from '../../core/decoding.js';

const LLC_SNAP = 'aaaa030000000806';
const HARDWARE_ATM = 19;
const PROTOCOL_IP = 0x0800;
const IP_BYTES = 4;
/** A length's byte also says which kind of ATM number it is. */
const LENGTH_BITS = 0x3f;

export const ARP_TYPES = ['arp-request', 'arp-reply', 'arp-nak'] as const;
const OPERATION = { 'arp-request': 1, 'arp-reply': 2, 'arp-nak': 10 } as const;

export interface Arp {
  readonly type: (typeof ARP_TYPES)[number];
  readonly sourceIp: Address;
  /** Empty if its sender does not know it. */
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
  const [hardware, protocol] = [reader.uint16(), reader.uint16()];
  const sourceLengths = readLengths(reader);
  const operation = reader.uint16();
  const sourceIpBytes = reader.uint8();
  const targetLengths = readLengths(reader);
  const targetIpBytes = reader.uint8();
  const type = ARP_TYPES.find((each) => OPERATION[each] === operation);
  if (!type) throw new Undecodable('unsupported', `ARP operation ${operation}`);
  if (hardware !== HARDWARE_ATM || protocol !== PROTOCOL_IP) {
    throw new Undecodable('unsupported', 'ARP for other than IPv4 over ATM');
  }
  return {
    type,
    source: readAtmAddress(reader, sourceLengths) ?? '',
    sourceIp: readIp(reader, sourceIpBytes),
    target: readAtmAddress(reader, targetLengths),
    targetIp: readIp(reader, targetIpBytes),
  };
}

type Lengths = readonly [numberBytes: number, subaddressBytes: number];

function readLengths(reader: ByteReader): Lengths {
  return [reader.uint8() & LENGTH_BITS, reader.uint8() & LENGTH_BITS];
}

/** RFC 2225 8.7.3: an address that is not known has no bytes. */
function readAtmAddress(
  reader: ByteReader,
  [bytes, subaddressBytes]: Lengths,
): AtmAddress | undefined {
  if (subaddressBytes > 0 || (bytes !== 0 && bytes !== ATM_ADDRESS_BYTES)) {
    throw new Undecodable('unsupported', 'a number other than an ATM end system address');
  }
  return bytes === 0 ? undefined : toHex(reader.bytes(bytes));
}

/** RFC 2225 8.7.5: no bytes and 0.0.0.0 both stand for an address that is not known. */
function readIp(reader: ByteReader, bytes: number): Address {
  if (bytes === 0) return 0;
  if (bytes === IP_BYTES) return reader.uint32();
  throw new Undecodable('bad-length', `an IPv4 address of ${bytes} bytes`);
}
