/** The Bootstrap and Candidate-RP-Advertisement messages (RFC 5059 4.1, 4.2). */
import { type Address, formatAddress } from '../../core/address.js';
import type { ByteReader, ByteWriter } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';
import type { JsonObject } from '../../core/ports.js';
import {
  type EncodedGroup,
  HOST_MASK_LENGTH,
  readGroup,
  readUnicast,
  writeGroup,
  writeUnicast,
} from '../formats/addresses.js';

/** In the second byte of PIM's header. */
export const NO_FORWARD_BIT = 0x80;
/** `header` includes PIM's own. */
export const BOOTSTRAP_BYTES = { header: 14, range: 12, rp: 10 } as const;
/** RP Count and Prefix Count are one byte each. */
export const MAX_COUNT = 255;

/** A whole message, or one semantic fragment: they have the same format. */
export interface Bootstrap {
  readonly type: 'bootstrap';
  readonly noForward: boolean;
  readonly fragmentTag: number;
  readonly hashMaskLength: number;
  readonly bsrPriority: number;
  readonly bsr: Address;
  readonly ranges: readonly GroupRange[];
}

export interface GroupRange {
  readonly group: EncodedGroup;
  /** Over all fragments. `rps` has those of this one. */
  readonly rpCount: number;
  readonly rps: readonly RpEntry[];
}

export interface RpEntry {
  readonly rp: Address;
  readonly holdTimeSeconds: number;
  /** Lower is better. */
  readonly priority: number;
}

export interface CandidateRpAdvertisement extends RpEntry {
  readonly type: 'candidate-rp';
  readonly groups: readonly EncodedGroup[];
}

export function readBootstrap(reader: ByteReader, headerFlags: number): Bootstrap {
  const fragmentTag = reader.uint16();
  const hashMaskLength = reader.uint8();
  if (hashMaskLength > HOST_MASK_LENGTH) {
    throw new Undecodable('bad-value', `hash mask length ${hashMaskLength}`);
  }
  const bsrPriority = reader.uint8();
  const bsr = readUnicast(reader);
  const ranges: GroupRange[] = [];
  while (reader.remaining > 0) ranges.push(readRange(reader));
  const noForward = (headerFlags & NO_FORWARD_BIT) !== 0;
  return { type: 'bootstrap', noForward, fragmentTag, hashMaskLength, bsrPriority, bsr, ranges };
}

export function writeBootstrap(writer: ByteWriter, message: Bootstrap): void {
  writer.uint16(message.fragmentTag).uint8(message.hashMaskLength).uint8(message.bsrPriority);
  writeUnicast(writer, message.bsr);
  for (const { group, rpCount, rps } of message.ranges) {
    writeGroup(writer, group);
    writer.uint8(rpCount).uint8(rps.length).uint16(0);
    for (const { rp, holdTimeSeconds, priority } of rps) {
      writeUnicast(writer, rp);
      writer.uint16(holdTimeSeconds).uint8(priority).uint8(0);
    }
  }
}

export function describeBootstrap(message: Bootstrap): JsonObject {
  return {
    bsr: formatAddress(message.bsr),
    bsrPriority: message.bsrPriority,
    hashMaskLength: message.hashMaskLength,
    fragmentTag: message.fragmentTag,
    noForward: message.noForward,
    groups: message.ranges.map(({ group, rpCount, rps }) => ({
      ...describeGroup(group),
      rpCount,
      rps: rps.map(describeRp),
    })),
  };
}

export function readCandidateRp(reader: ByteReader): CandidateRpAdvertisement {
  const prefixCount = reader.uint8();
  const priority = reader.uint8();
  const holdTimeSeconds = reader.uint16();
  const rp = readUnicast(reader);
  const groups = Array.from({ length: prefixCount }, () => readGroup(reader));
  return { type: 'candidate-rp', rp, priority, holdTimeSeconds, groups };
}

export function writeCandidateRp(writer: ByteWriter, message: CandidateRpAdvertisement): void {
  writer.uint8(message.groups.length).uint8(message.priority).uint16(message.holdTimeSeconds);
  writeUnicast(writer, message.rp);
  for (const group of message.groups) writeGroup(writer, group);
}

export function describeCandidateRp(message: CandidateRpAdvertisement): JsonObject {
  return { ...describeRp(message), groups: message.groups.map(describeGroup) };
}

function readRange(reader: ByteReader): GroupRange {
  const group = readGroup(reader);
  const rpCount = reader.uint8();
  const fragmentRpCount = reader.uint8();
  if (fragmentRpCount > rpCount) {
    throw new Undecodable('bad-value', `${fragmentRpCount} RPs in a fragment, of ${rpCount}`);
  }
  reader.skip(2);
  return { group, rpCount, rps: Array.from({ length: fragmentRpCount }, () => readRp(reader)) };
}

function readRp(reader: ByteReader): RpEntry {
  const rp = readUnicast(reader);
  const holdTimeSeconds = reader.uint16();
  const priority = reader.uint8();
  reader.skip(1);
  return { rp, holdTimeSeconds, priority };
}

function describeGroup({ address, ...rest }: EncodedGroup): JsonObject {
  return { group: formatAddress(address), ...rest };
}

function describeRp({ rp, priority, holdTimeSeconds }: RpEntry): JsonObject {
  return { rp: formatAddress(rp), priority, holdTimeSeconds };
}
