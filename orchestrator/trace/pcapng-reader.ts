import {
  type ByteOrder,
  byteOrderOf,
  type CapturedFrame,
  type CaptureFormat,
  Damage,
  LITTLE_ENDIAN,
} from './capture-format.js';
import {
  BLOCK_HEADER_BYTES,
  BLOCK_TRAILER_BYTES,
  BLOCK_TYPE,
  BYTE_ORDER_MAGIC,
  INTERFACE_OPTION,
  PACKET_OFFSET,
  padded,
} from './pcapng-format.js';

const INTERFACE_OFFSET = { linkType: 8, snapLength: 12, options: 16 } as const;
const SIMPLE_PACKET_OFFSET = { originalLength: 8, data: 12 } as const;
const OPTION_HEADER_BYTES = 4;
const MICROSECOND_DIGITS = 6;
const MAX_INTERFACES = 1_000_000;
/** Of all the blocks that describe a section's interfaces. */
const MAX_DESCRIPTION_BYTES = 64 * 1024 * 1024;

interface CaptureInterface {
  readonly name: string | undefined;
  readonly linkType: number;
  readonly snapBytes: number;
  readonly ticksPerMs: number;
  readonly offsetMs: number;
}

/** A reader for the file that begins with `start`, if that is a pcapng file. */
export function pcapngReader(start: Buffer): CaptureFormat | undefined {
  return start.readUInt32LE(0) === BLOCK_TYPE.section ? new PcapngReader() : undefined;
}

class PcapngReader implements CaptureFormat {
  /** Each section has its own byte order and its own interfaces. */
  private order: ByteOrder = LITTLE_ENDIAN;
  private interfaces: CaptureInterface[] = [];
  private descriptionBytes = 0;

  recordBytes(bytes: Buffer, offset: number): number {
    if (bytes.readUInt32LE(offset) === BLOCK_TYPE.section) {
      const order = byteOrderOf(bytes, offset + BLOCK_HEADER_BYTES, BYTE_ORDER_MAGIC);
      if (!order) throw new Damage('a section has no byte-order mark');
      this.order = order;
    }
    const length = this.order.uint32(bytes, offset + 4);
    if (length < BLOCK_HEADER_BYTES + BLOCK_TRAILER_BYTES || length % 4 !== 0) {
      throw new Damage(`a block gives its length as ${length} bytes`);
    }
    return length;
  }

  read(record: Buffer, number: number): CapturedFrame | undefined {
    const { order } = this;
    const block = record.subarray(0, record.length - BLOCK_TRAILER_BYTES);
    if (order.uint32(record, block.length) !== record.length) {
      throw new Damage('the lengths at the two ends of a block differ');
    }
    switch (order.uint32(block, 0)) {
      case BLOCK_TYPE.section:
        this.interfaces = [];
        this.descriptionBytes = 0;
        return undefined;
      case BLOCK_TYPE.interface:
        this.addInterface(block);
        return undefined;
      case BLOCK_TYPE.enhancedPacket:
        return this.packet(block, number, order.uint32);
      case BLOCK_TYPE.obsoletePacket:
        return this.packet(block, number, order.uint16);
      case BLOCK_TYPE.simplePacket:
        return this.simplePacket(block, number);
      default:
        return undefined;
    }
  }

  private addInterface(block: Buffer): void {
    requireBytes(block, INTERFACE_OFFSET.options);
    if (this.interfaces.length === MAX_INTERFACES) {
      throw new Damage(`a section has more than ${MAX_INTERFACES} interfaces`);
    }
    this.descriptionBytes += block.length;
    if (this.descriptionBytes > MAX_DESCRIPTION_BYTES) {
      throw new Damage(
        `a section's interfaces take more than ${MAX_DESCRIPTION_BYTES / 2 ** 20} MiB`,
      );
    }
    const options = this.options(block, INTERFACE_OFFSET.options);
    const resolution = options.get(INTERFACE_OPTION.timeResolution)?.[0] ?? MICROSECOND_DIGITS;
    const offset = options.get(INTERFACE_OPTION.timeOffset);
    // With its top bit set, the resolution is a power of two and not of ten.
    const ticksPerSecond = resolution & 0x80 ? 2 ** (resolution & 0x7f) : 10 ** resolution;
    this.interfaces.push({
      name: options.get(INTERFACE_OPTION.name)?.toString().replaceAll('\0', ''),
      linkType: this.order.uint16(block, INTERFACE_OFFSET.linkType),
      snapBytes: this.order.uint32(block, INTERFACE_OFFSET.snapLength) || Infinity,
      ticksPerMs: ticksPerSecond / 1000,
      offsetMs: offset?.length === 8 ? Number(this.order.int64(offset, 0)) * 1000 : 0,
    });
  }

  private options(block: Buffer, start: number): Map<number, Buffer> {
    const options = new Map<number, Buffer>();
    let offset = start;
    while (offset + OPTION_HEADER_BYTES <= block.length) {
      const code = this.order.uint16(block, offset);
      if (code === INTERFACE_OPTION.end) break;
      const length = this.order.uint16(block, offset + 2);
      offset += OPTION_HEADER_BYTES;
      options.set(code, block.subarray(offset, offset + length));
      offset += padded(length);
    }
    return options;
  }

  /** The obsolete and the enhanced block differ only in the width of the interface's index. */
  private packet(block: Buffer, number: number, readIndex: ByteOrder['uint32']): CapturedFrame {
    const { order } = this;
    requireBytes(block, PACKET_OFFSET.data);
    const end = PACKET_OFFSET.data + order.uint32(block, PACKET_OFFSET.capturedLength);
    requireBytes(block, end);
    const interfaceIndex = readIndex(block, PACKET_OFFSET.interface);
    const { name, linkType, ticksPerMs, offsetMs } = this.interfaceAt(interfaceIndex);
    const high = order.uint32(block, PACKET_OFFSET.timeHigh);
    const low = order.uint32(block, PACKET_OFFSET.timeLow);
    return {
      number,
      interfaceIndex,
      interfaceName: name,
      linkType,
      timeMs: offsetMs + ticksToMs(high, low, ticksPerMs),
      bytes: block.subarray(PACKET_OFFSET.data, end),
      originalLength: order.uint32(block, PACKET_OFFSET.originalLength),
    };
  }

  private simplePacket(block: Buffer, number: number): CapturedFrame {
    const { data } = SIMPLE_PACKET_OFFSET;
    requireBytes(block, data);
    const { name, linkType, snapBytes } = this.interfaceAt(0);
    const originalLength = this.order.uint32(block, SIMPLE_PACKET_OFFSET.originalLength);
    return {
      number,
      interfaceIndex: 0,
      interfaceName: name,
      linkType,
      timeMs: 0,
      bytes: block.subarray(data, data + Math.min(originalLength, snapBytes)),
      originalLength,
    };
  }

  private interfaceAt(index: number): CaptureInterface {
    const found = this.interfaces[index];
    if (!found) throw new Damage(`a frame is on interface ${index}, which is not described`);
    return found;
  }
}

/** Divides before it adds, because 64 bits of ticks outgrow a double. */
function ticksToMs(high: number, low: number, ticksPerMs: number): number {
  const remainder = high % ticksPerMs;
  const quotient = Math.round((high - remainder) / ticksPerMs);
  return quotient * 2 ** 32 + (remainder * 2 ** 32 + low) / ticksPerMs;
}

function requireBytes(block: Buffer, length: number): void {
  if (block.length < length) throw new Damage('a block is too short for what it holds');
}
