/** The encoded addresses of RFC 7761 4.9.1, for IPv4. */
import type { Address } from '../../core/address.js';
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';

export const HOST_MASK_LENGTH = 32;

const FAMILY = { ipv4: 1, ipv6: 2 } as const;
const NATIVE_ENCODING = 0;
const IPV6_ADDRESS_BYTES = 16;
const GROUP_FLAG = { bidirectional: 0x80, adminScope: 0x01 } as const;
const SOURCE_FLAG = { sparse: 4, wildcard: 2, rpt: 1 } as const;

export interface EncodedGroup {
  readonly address: Address;
  readonly maskLength: number;
  readonly bidirectional: boolean;
  readonly adminScope: boolean;
}

export interface EncodedSource {
  readonly address: Address;
  readonly maskLength: number;
  readonly sparse: boolean;
  readonly wildcard: boolean;
  readonly rpt: boolean;
}

export function singleGroup(address: Address): EncodedGroup {
  return { address, maskLength: HOST_MASK_LENGTH, bidirectional: false, adminScope: false };
}

export function readUnicast(reader: ByteReader): Address {
  expectIpv4(reader.uint8(), reader.uint8());
  return reader.uint32();
}

/** Reads to the end. Dual-stack routers list IPv6 addresses too, which are passed over. */
export function readUnicastList(reader: ByteReader): Address[] {
  const addresses: Address[] = [];
  while (reader.remaining > 0) {
    const family = reader.uint8();
    const encoding = reader.uint8();
    if (family === FAMILY.ipv6 && encoding === NATIVE_ENCODING) {
      reader.skip(IPV6_ADDRESS_BYTES);
    } else {
      expectIpv4(family, encoding);
      addresses.push(reader.uint32());
    }
  }
  return addresses;
}

export function writeUnicast(writer: ByteWriter, address: Address): void {
  writer.uint8(FAMILY.ipv4).uint8(NATIVE_ENCODING).uint32(address);
}

export function readGroup(reader: ByteReader): EncodedGroup {
  const { flags, maskLength, address } = readMasked(reader);
  return {
    address,
    maskLength,
    bidirectional: (flags & GROUP_FLAG.bidirectional) !== 0,
    adminScope: (flags & GROUP_FLAG.adminScope) !== 0,
  };
}

export function writeGroup(writer: ByteWriter, group: EncodedGroup): void {
  const flags =
    (group.bidirectional ? GROUP_FLAG.bidirectional : 0) |
    (group.adminScope ? GROUP_FLAG.adminScope : 0);
  writer.uint8(FAMILY.ipv4).uint8(NATIVE_ENCODING);
  writer.uint8(flags).uint8(group.maskLength).uint32(group.address);
}

export function readSource(reader: ByteReader): EncodedSource {
  const { flags, maskLength, address } = readMasked(reader);
  return {
    address,
    maskLength,
    sparse: (flags & SOURCE_FLAG.sparse) !== 0,
    wildcard: (flags & SOURCE_FLAG.wildcard) !== 0,
    rpt: (flags & SOURCE_FLAG.rpt) !== 0,
  };
}

export function writeSource(writer: ByteWriter, source: EncodedSource): void {
  const flags =
    (source.sparse ? SOURCE_FLAG.sparse : 0) |
    (source.wildcard ? SOURCE_FLAG.wildcard : 0) |
    (source.rpt ? SOURCE_FLAG.rpt : 0);
  writer.uint8(FAMILY.ipv4).uint8(NATIVE_ENCODING);
  writer.uint8(flags).uint8(source.maskLength).uint32(source.address);
}

function readMasked(reader: ByteReader): { flags: number; maskLength: number; address: Address } {
  expectIpv4(reader.uint8(), reader.uint8());
  const flags = reader.uint8();
  const maskLength = reader.uint8();
  if (maskLength > HOST_MASK_LENGTH) {
    throw new Undecodable('bad-value', `mask length ${maskLength}`);
  }
  return { flags, maskLength, address: reader.uint32() };
}

function expectIpv4(family: number, encoding: number): void {
  if (family !== FAMILY.ipv4) throw new Undecodable('unsupported', `address family ${family}`);
  if (encoding !== NATIVE_ENCODING) {
    throw new Undecodable('unsupported', `address encoding ${encoding}`);
  }
}
