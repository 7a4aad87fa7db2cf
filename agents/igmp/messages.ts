/** The messages of RFC 1112 appendix I, RFC 2236 2 and RFC 9776 4. */
import { type Address, formatAddress, isMulticast } from '../core/address.js';
import { ByteReader, ByteWriter } from '../core/bytes.js';
import { internetChecksum, storeChecksum } from '../core/checksum.js';
import { type Decoded, decoding, Undecodable } from '../core/decoding.js';
import {
  codeAtLeast,
  codeAtMost,
  INTERVAL_UNIT_MS,
  RESPONSE_UNIT_MS,
  valueOfCode,
} from './time-codes.js';

export const IGMP_PROTOCOL = 2;

/** The group field of a General Query. */
export const ALL_GROUPS: Address = 0;

export const HEADER_BYTES = 8;
export const V3_QUERY_HEADER_BYTES = 12;
export const RECORD_HEADER_BYTES = 8;
export const SOURCE_BYTES = 4;

export type Version = 1 | 2 | 3;

export type Message = Query | OlderReport | V3Report | Leave;
export type Query = OlderQuery | V3Query;

export interface OlderQuery {
  readonly type: 'query';
  readonly version: 1 | 2;
  readonly group: Address;
  /** Zero in version 1. */
  readonly maxResponseMs: number;
}

export interface V3Query {
  readonly type: 'query';
  readonly version: 3;
  readonly group: Address;
  readonly maxResponseMs: number;
  /** The S flag: Suppress Router-Side Processing. */
  readonly suppress: boolean;
  /** The QRV, or zero when the querier gives none. */
  readonly robustness: number;
  /** The QQI, or zero when the querier gives none. */
  readonly queryIntervalMs: number;
  readonly sources: readonly Address[];
}

export interface OlderReport {
  readonly type: 'report';
  readonly version: 1 | 2;
  readonly group: Address;
}

export interface V3Report {
  readonly type: 'report';
  readonly version: 3;
  readonly records: readonly (GroupRecord | UnknownRecord)[];
}

export interface Leave {
  readonly type: 'leave';
  readonly version: 2;
  readonly group: Address;
}

/** In the notation of RFC 9776 4.2.16, and in the order of their numbers, from 1. */
export const RECORD_TYPES = ['IS_IN', 'IS_EX', 'TO_IN', 'TO_EX', 'ALLOW', 'BLOCK'] as const;
export type RecordType = (typeof RECORD_TYPES)[number];

export interface GroupRecord {
  readonly type: RecordType;
  readonly group: Address;
  readonly sources: readonly Address[];
}

export interface UnknownRecord extends Omit<GroupRecord, 'type'> {
  readonly type: 'unknown';
  readonly code: number;
}

const TYPE = { query: 0x11, v1Report: 0x12, v2Report: 0x16, leave: 0x17, v3Report: 0x22 } as const;

const TYPE_NAMES: ReadonlyMap<number, string> = new Map([
  [0x13, 'DVMRP'],
  [0x14, 'PIM version 1'],
  [0x1e, 'mtrace response'],
  [0x1f, 'mtrace query'],
  [TYPE.v2Report, 'version 2 report'],
  [TYPE.leave, 'version 2 leave'],
  [TYPE.v3Report, 'version 3 report'],
]);

const CHECKSUM_OFFSET = 2;
const S_FLAG = 8;
const MAX_QRV = 7;

/**
 * Reads a message as a system of version `known` does. An older system does not know the newer
 * types, and reads only the first 8 bytes of any query (RFC 2236 2.5).
 */
export function decodeMessage(bytes: Uint8Array, known: Version = 3): Decoded<Message> {
  return decoding(() => {
    const reader = new ByteReader(bytes);
    const type = reader.uint8();
    const readBody = bodyReader(type, known);
    const code = reader.uint8();
    reader.skip(2);
    if (bytes.length < HEADER_BYTES) {
      throw new Undecodable('truncated', `IGMP message of ${bytes.length} bytes`);
    }
    if (internetChecksum(bytes) !== 0) throw new Undecodable('bad-checksum', 'IGMP checksum');
    return readBody(reader, code);
  });
}

export function encodeMessage(message: Message): Uint8Array {
  const bytes = write(message).finish();
  storeChecksum(bytes, CHECKSUM_OFFSET);
  return bytes;
}

/** RFC 1112 appendix I: the group field of a version 1 query is ignored. */
export function isGeneralQuery(query: Query): boolean {
  return query.version === 1 || query.group === ALL_GROUPS;
}

export function recordCode(record: GroupRecord | UnknownRecord): number {
  return record.type === 'unknown' ? record.code : RECORD_TYPES.indexOf(record.type) + 1;
}

function bodyReader(type: number, known: Version): (reader: ByteReader, code: number) => Message {
  if (type === TYPE.query) return known === 3 ? readQuery : readOlderQuery;
  if (type === TYPE.v1Report) {
    return (reader) => ({ type: 'report', version: 1, group: readGroup(reader) });
  }
  if (type === TYPE.v2Report && known >= 2) {
    return (reader) => ({ type: 'report', version: 2, group: readGroup(reader) });
  }
  if (type === TYPE.leave && known >= 2) {
    return (reader) => ({ type: 'leave', version: 2, group: readGroup(reader) });
  }
  if (type === TYPE.v3Report && known === 3) return readV3Report;
  const number = `IGMP type 0x${type.toString(16).padStart(2, '0')}`;
  const name = TYPE_NAMES.get(type);
  throw new Undecodable('unsupported', name ? `${number} (${name})` : number);
}

/** RFC 9776 7.1: the length tells the versions apart. */
function readQuery(reader: ByteReader, code: number): Query {
  const length = reader.remaining + 4;
  if (length === HEADER_BYTES) return readOlderQuery(reader, code);
  if (length < V3_QUERY_HEADER_BYTES) {
    throw new Undecodable('bad-length', `IGMP query of ${length} bytes`);
  }
  const group = readQueriedGroup(reader);
  const flags = reader.uint8();
  const queryIntervalMs = valueOfCode(reader.uint8()) * INTERVAL_UNIT_MS;
  const sources = readSources(reader, reader.uint16());
  if (group === ALL_GROUPS && sources.length > 0) {
    throw new Undecodable('bad-value', 'general query with sources');
  }
  return {
    type: 'query',
    version: 3,
    group,
    maxResponseMs: valueOfCode(code) * RESPONSE_UNIT_MS,
    suppress: (flags & S_FLAG) !== 0,
    robustness: flags & MAX_QRV,
    queryIntervalMs,
    sources,
  };
}

function readOlderQuery(reader: ByteReader, code: number): OlderQuery {
  if (code === 0) return { type: 'query', version: 1, group: reader.uint32(), maxResponseMs: 0 };
  const group = readQueriedGroup(reader);
  return { type: 'query', version: 2, group, maxResponseMs: code * RESPONSE_UNIT_MS };
}

function readV3Report(reader: ByteReader): V3Report {
  reader.skip(2);
  const records: (GroupRecord | UnknownRecord)[] = [];
  for (let left = reader.uint16(); left > 0; left--) {
    const code = reader.uint8();
    const auxiliaryWords = reader.uint8();
    const sourceCount = reader.uint16();
    const type = RECORD_TYPES[code - 1];
    const group = type ? readGroup(reader) : reader.uint32();
    const sources = readSources(reader, sourceCount);
    reader.skip(auxiliaryWords * 4);
    records.push(type ? { type, group, sources } : { type: 'unknown', code, group, sources });
  }
  return { type: 'report', version: 3, records };
}

function readSources(reader: ByteReader, count: number): Address[] {
  const list = new ByteReader(reader.bytes(count * SOURCE_BYTES));
  return Array.from({ length: count }, () => list.uint32());
}

function readQueriedGroup(reader: ByteReader): Address {
  const group = reader.uint32();
  return group === ALL_GROUPS ? group : checkedGroup(group);
}

function readGroup(reader: ByteReader): Address {
  return checkedGroup(reader.uint32());
}

function checkedGroup(group: Address): Address {
  if (isMulticast(group)) return group;
  throw new Undecodable('bad-value', `${formatAddress(group)} is not a multicast group`);
}

function write(message: Message): ByteWriter {
  switch (message.type) {
    case 'query':
      if (message.version === 3) return writeV3Query(message);
      return header(TYPE.query, message.maxResponseMs / RESPONSE_UNIT_MS).uint32(message.group);
    case 'report':
      if (message.version === 3) return writeV3Report(message);
      return header(message.version === 1 ? TYPE.v1Report : TYPE.v2Report).uint32(message.group);
    case 'leave':
      return header(TYPE.leave).uint32(message.group);
  }
}

function header(type: number, code = 0): ByteWriter {
  return new ByteWriter().uint8(type).uint8(Math.floor(code)).uint16(0);
}

/** Both times round to their safe side: hosts answer in time, and routers wait long enough. */
function writeV3Query(query: V3Query): ByteWriter {
  const writer = header(TYPE.query, codeAtMost(query.maxResponseMs / RESPONSE_UNIT_MS))
    .uint32(query.group)
    .uint8((query.suppress ? S_FLAG : 0) | (query.robustness > MAX_QRV ? 0 : query.robustness))
    .uint8(codeAtLeast(query.queryIntervalMs / INTERVAL_UNIT_MS))
    .uint16(query.sources.length);
  for (const source of query.sources) writer.uint32(source);
  return writer;
}

function writeV3Report({ records }: V3Report): ByteWriter {
  const writer = header(TYPE.v3Report).uint16(0).uint16(records.length);
  for (const record of records) {
    writer.uint8(recordCode(record)).uint8(0).uint16(record.sources.length).uint32(record.group);
    for (const source of record.sources) writer.uint32(source);
  }
  return writer;
}
