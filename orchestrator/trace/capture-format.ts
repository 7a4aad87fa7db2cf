/** What the readers of pcap and pcapng have in common. */

export interface CapturedFrame {
  /** From 1. */
  readonly number: number;
  /** Within the frame's section of the file. */
  readonly interfaceIndex: number;
  readonly interfaceName: string | undefined;
  readonly linkType: number;
  /** Zero when the file gives no time. */
  readonly timeMs: number;
  /** As much of the frame as was captured. The caller may keep it. */
  readonly bytes: Uint8Array;
  readonly originalLength: number;
}

/** The frame at its length on the wire, with zeros for what a snap length cut. */
export function uncut({ bytes, originalLength }: CapturedFrame): Uint8Array {
  if (bytes.length >= originalLength) return bytes;
  return Buffer.concat([bytes], Math.min(originalLength, MAX_FRAME_BYTES));
}

/** Above the largest IP packet in any frame. */
const MAX_FRAME_BYTES = 2 ** 17;

/** A file as a row of records, each of which starts by giving its length. */
export interface CaptureFormat {
  /** The length of the record at `offset`, of which {@link RECORD_START_BYTES} are there. */
  recordBytes(bytes: Buffer, offset: number): number;
  /** Takes each whole record in turn. `number` is for the frame, if the record holds one. */
  read(record: Buffer, number: number): CapturedFrame | undefined;
}

/** No record of either format is shorter, and both give their length within it. */
export const RECORD_START_BYTES = 12;

/** Far above any real frame, and low enough that a wrong length cannot use up the memory. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;

/** The file breaks its format, and nothing after this point can be found. */
export class Damage extends Error {}

export interface ByteOrder {
  uint16(bytes: Buffer, offset: number): number;
  uint32(bytes: Buffer, offset: number): number;
  int64(bytes: Buffer, offset: number): bigint;
}

export const LITTLE_ENDIAN: ByteOrder = {
  uint16: (bytes, offset) => bytes.readUInt16LE(offset),
  uint32: (bytes, offset) => bytes.readUInt32LE(offset),
  int64: (bytes, offset) => bytes.readBigInt64LE(offset),
};

const BIG_ENDIAN: ByteOrder = {
  uint16: (bytes, offset) => bytes.readUInt16BE(offset),
  uint32: (bytes, offset) => bytes.readUInt32BE(offset),
  int64: (bytes, offset) => bytes.readBigInt64BE(offset),
};

/** The byte order in which the word at `offset` reads as `magic`. */
export function byteOrderOf(bytes: Buffer, offset: number, magic: number): ByteOrder | undefined {
  return [LITTLE_ENDIAN, BIG_ENDIAN].find((order) => order.uint32(bytes, offset) === magic);
}
