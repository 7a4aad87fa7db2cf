/** The Register and Register-Stop messages (RFC 7761 4.9.3, 4.9.4). */
import { type Address, formatAddress } from '../../core/address.js';
import { ByteReader, type ByteWriter, readUint16, readUint32 } from '../../core/bytes.js';
import { internetChecksum } from '../../core/checksum.js';
import { Undecodable } from '../../core/decoding.js';
import { headerLength, IPV4_HEADER_BYTES, IPV4_OFFSET } from '../../core/ipv4.js';
import type { JsonObject } from '../../core/ports.js';
import {
  type EncodedGroup,
  readGroup,
  readUnicast,
  writeGroup,
  writeUnicast,
} from './addresses.js';

/** The part of a Register that its checksum covers. */
export const REGISTER_HEADER_BYTES = 8;

const FLAG = { border: 0x8000_0000, nullRegister: 0x4000_0000 } as const;

export interface Register {
  readonly type: 'register' | 'null-register';
  readonly border: boolean;
  /** At least an IPv4 header. A capture may have cut off the rest. */
  readonly packet: Uint8Array;
}

export interface RegisterStop {
  readonly type: 'register-stop';
  readonly group: EncodedGroup;
  /** Zero for every source. */
  readonly source: Address;
}

export function readRegister(reader: ByteReader): Register {
  const flags = reader.uint32();
  const type = flags & FLAG.nullRegister ? 'null-register' : 'register';
  const packet = reader.rest();
  const header = new ByteReader(packet).bytes(IPV4_HEADER_BYTES);
  if (type === 'null-register') {
    // Of the dummy header only the checksum counts, and only when it is not zero.
    const hasChecksum = readUint16(header, IPV4_OFFSET.checksum) !== 0;
    const whole = packet.subarray(0, Math.max(IPV4_HEADER_BYTES, headerLength(packet)));
    if (hasChecksum && internetChecksum(whole) !== 0) {
      throw new Undecodable('bad-checksum', "checksum of a Null-Register's dummy header");
    }
  } else {
    const version = (header[0] ?? 0) >> 4;
    if (version !== 4) throw new Undecodable('bad-value', `IP version ${version} in a Register`);
  }
  return { type, border: (flags & FLAG.border) !== 0, packet };
}

/** Writes up to the end of what the checksum covers: the data packet is left to the caller. */
export function writeRegisterFlags(writer: ByteWriter, register: Register): void {
  const nullRegister = register.type === 'null-register' ? FLAG.nullRegister : 0;
  writer.uint32((register.border ? FLAG.border : 0) + nullRegister);
}

export function registeredFlow({ packet }: Register): { source: Address; group: Address } {
  return {
    source: readUint32(packet, IPV4_OFFSET.source),
    group: readUint32(packet, IPV4_OFFSET.destination),
  };
}

export function describeRegister(register: Register): JsonObject {
  const { source, group } = registeredFlow(register);
  return {
    border: register.border,
    source: formatAddress(source),
    group: formatAddress(group),
    innerProtocol: register.packet[IPV4_OFFSET.protocol],
    innerTtl: register.packet[IPV4_OFFSET.ttl],
    innerBytes: readUint16(register.packet, IPV4_OFFSET.totalLength),
  };
}

export function readRegisterStop(reader: ByteReader): RegisterStop {
  return { type: 'register-stop', group: readGroup(reader), source: readUnicast(reader) };
}

export function writeRegisterStop(writer: ByteWriter, stop: RegisterStop): void {
  writeGroup(writer, stop.group);
  writeUnicast(writer, stop.source);
}

export function describeRegisterStop({ group, source }: RegisterStop): JsonObject {
  return {
    group: formatAddress(group.address),
    maskLength: group.maskLength,
    source: formatAddress(source),
  };
}
