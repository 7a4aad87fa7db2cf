/** The classic pcap format (draft-ietf-opsawg-pcap). */
import {
  type ByteOrder,
  byteOrderOf,
  type CapturedFrame,
  type CaptureFormat,
} from './capture-format.js';

const FILE_HEADER_BYTES = 24;
const LINK_TYPE_OFFSET = 20;
const RECORD_OFFSET = { seconds: 0, fraction: 4, capturedLength: 8, originalLength: 12 } as const;

interface Variant {
  readonly magic: number;
  readonly ticksPerMs: number;
  readonly recordHeaderBytes: number;
}

const VARIANTS: readonly Variant[] = [
  { magic: 0xa1b2c3d4, ticksPerMs: 1e3, recordHeaderBytes: 16 },
  { magic: 0xa1b23c4d, ticksPerMs: 1e6, recordHeaderBytes: 16 },
  // "Modified" pcap, from patched versions of tcpdump, such as some home routers have.
  { magic: 0xa1b2cd34, ticksPerMs: 1e3, recordHeaderBytes: 24 },
];

/** A reader for the file that begins with `start`, if that is a pcap file. */
export function pcapReader(start: Buffer): CaptureFormat | undefined {
  for (const variant of VARIANTS) {
    const order = byteOrderOf(start, 0, variant.magic);
    if (order) return new PcapReader(variant, order);
  }
  return undefined;
}

class PcapReader implements CaptureFormat {
  /** Known once the file's header is read. */
  private linkType: number | undefined;

  constructor(
    private readonly variant: Variant,
    private readonly order: ByteOrder,
  ) {}

  recordBytes(bytes: Buffer, offset: number): number {
    if (this.linkType === undefined) return FILE_HEADER_BYTES;
    const capturedBytes = this.order.uint32(bytes, offset + RECORD_OFFSET.capturedLength);
    return this.variant.recordHeaderBytes + capturedBytes;
  }

  read(record: Buffer, number: number): CapturedFrame | undefined {
    const { order, variant, linkType } = this;
    if (linkType === undefined) {
      // The upper half of the word describes the frame check sequence.
      this.linkType = order.uint32(record, LINK_TYPE_OFFSET) & 0xffff;
      return undefined;
    }
    const seconds = order.uint32(record, RECORD_OFFSET.seconds);
    return {
      number,
      interfaceIndex: 0,
      interfaceName: undefined,
      linkType,
      timeMs: seconds * 1000 + order.uint32(record, RECORD_OFFSET.fraction) / variant.ticksPerMs,
      bytes: record.subarray(variant.recordHeaderBytes),
      originalLength: order.uint32(record, RECORD_OFFSET.originalLength),
    };
  }
}
