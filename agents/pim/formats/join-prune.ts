/** The Join/Prune message (RFC 7761 4.9.5). */
import { type Address, formatAddress } from '../../core/address.js';
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import type { JsonObject } from '../../core/ports.js';
import {
  type EncodedGroup,
  type EncodedSource,
  HOST_MASK_LENGTH,
  readGroup,
  readSource,
  readUnicast,
  writeGroup,
  writeSource,
  writeUnicast,
} from './addresses.js';

export const JOIN_PRUNE_BYTES = { header: 14, group: 12, source: 8 } as const;
export const MAX_GROUP_SETS = 255;

export interface JoinPrune {
  readonly type: 'join-prune';
  readonly upstreamNeighbour: Address;
  readonly holdTimeSeconds: number;
  readonly groups: readonly GroupSet[];
}

export interface GroupSet {
  readonly group: EncodedGroup;
  readonly joins: readonly EncodedSource[];
  readonly prunes: readonly EncodedSource[];
}

/** The kinds of source list entry (RFC 7761 4.9.5.1). A (*,G) entry holds the RP's address. */
export type EntryKind = '(*,G)' | '(S,G)' | '(S,G,rpt)';

export function sourceEntry(kind: EntryKind, address: Address): EncodedSource {
  const wildcard = kind === '(*,G)';
  return { address, maskLength: HOST_MASK_LENGTH, sparse: true, wildcard, rpt: kind !== '(S,G)' };
}

export function entryKind(entry: EncodedSource): EntryKind {
  if (entry.wildcard) return '(*,G)';
  return entry.rpt ? '(S,G,rpt)' : '(S,G)';
}

export function readJoinPrune(reader: ByteReader): JoinPrune {
  const upstreamNeighbour = readUnicast(reader);
  reader.skip(1);
  const groupCount = reader.uint8();
  const holdTimeSeconds = reader.uint16();
  const groups = Array.from({ length: groupCount }, () => readGroupSet(reader));
  return { type: 'join-prune', upstreamNeighbour, holdTimeSeconds, groups };
}

export function writeJoinPrune(writer: ByteWriter, message: JoinPrune): void {
  writeUnicast(writer, message.upstreamNeighbour);
  writer.uint8(0).uint8(message.groups.length).uint16(message.holdTimeSeconds);
  for (const { group, joins, prunes } of message.groups) {
    writeGroup(writer, group);
    writer.uint16(joins.length).uint16(prunes.length);
    for (const entry of [...joins, ...prunes]) writeSource(writer, entry);
  }
}

export function describeJoinPrune(message: JoinPrune): JsonObject {
  return {
    upstreamNeighbour: formatAddress(message.upstreamNeighbour),
    holdTimeSeconds: message.holdTimeSeconds,
    groups: message.groups.map(({ group, joins, prunes }) => ({
      group: formatAddress(group.address),
      maskLength: group.maskLength,
      joins: joins.map(describeEntry),
      prunes: prunes.map(describeEntry),
    })),
  };
}

function readGroupSet(reader: ByteReader): GroupSet {
  const group = readGroup(reader);
  const joinCount = reader.uint16();
  const pruneCount = reader.uint16();
  return { group, joins: readEntries(reader, joinCount), prunes: readEntries(reader, pruneCount) };
}

function readEntries(reader: ByteReader, count: number): EncodedSource[] {
  const entries: EncodedSource[] = [];
  while (entries.length < count) entries.push(readSource(reader));
  return entries;
}

function describeEntry({ address, maskLength, sparse, wildcard, rpt }: EncodedSource): JsonObject {
  return { source: formatAddress(address), maskLength, sparse, wildcard, rpt };
}
