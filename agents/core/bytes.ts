import { Undecodable } from './decoding.js';

const FLOAT = new DataView(new ArrayBuffer(4));

/** Reads big-endian fields in order. Reading past the end throws {@link Undecodable}. */
export class ByteReader {
  private offset = 0;

  constructor(private readonly source: Uint8Array) {}

  get remaining(): number {
    return this.source.length - this.offset;
  }

  uint8(): number {
    return this.source[this.advance(1)] ?? 0;
  }

  uint16(): number {
    return readUint16(this.source, this.advance(2));
  }

  uint24(): number {
    return this.uint8() * 0x10000 + this.uint16();
  }

  uint32(): number {
    return readUint32(this.source, this.advance(4));
  }

  float32(): number {
    FLOAT.setUint32(0, this.uint32());
    return FLOAT.getFloat32(0);
  }

  /** A view of the source, not a copy. */
  bytes(length: number): Uint8Array {
    const start = this.advance(length);
    return this.source.subarray(start, start + length);
  }

  rest(): Uint8Array {
    return this.bytes(this.remaining);
  }

  skip(length: number): void {
    this.advance(length);
  }

  private advance(length: number): number {
    if (length > this.remaining) {
      const detail = `needs ${length} bytes at offset ${this.offset}, has ${this.remaining}`;
      throw new Undecodable('truncated', detail);
    }
    this.offset += length;
    return this.offset - length;
  }
}

/** Appends big-endian fields. */
export class ByteWriter {
  private readonly written: number[] = [];

  get length(): number {
    return this.written.length;
  }

  uint8(value: number): this {
    this.written.push(value & 255);
    return this;
  }

  uint16(value: number): this {
    return this.uint8(value >>> 8).uint8(value);
  }

  uint24(value: number): this {
    return this.uint8(value >>> 16).uint16(value);
  }

  uint32(value: number): this {
    return this.uint16(value >>> 16).uint16(value);
  }

  float32(value: number): this {
    FLOAT.setFloat32(0, value);
    return this.uint32(FLOAT.getUint32(0));
  }

  bytes(values: Uint8Array): this {
    for (let index = 0; index < values.length; index++) this.uint8(values[index] ?? 0);
    return this;
  }

  /** Fills in a field that was written before its value was known, such as a length. */
  setUint16(offset: number, value: number): this {
    this.written[offset] = (value >>> 8) & 255;
    this.written[offset + 1] = value & 255;
    return this;
  }

  finish(): Uint8Array {
    return new Uint8Array(this.written);
  }
}

export function readUint16(bytes: Uint8Array, offset: number): number {
  return ((bytes[offset] ?? 0) << 8) | (bytes[offset + 1] ?? 0);
}

export function readUint32(bytes: Uint8Array, offset: number): number {
  return readInt32(bytes, offset) >>> 0;
}

/** The same bits as a signed number, which V8 never has to allocate. */
export function readInt32(bytes: Uint8Array, offset: number): number {
  return (
    ((bytes[offset] ?? 0) << 24) |
    ((bytes[offset + 1] ?? 0) << 16) |
    ((bytes[offset + 2] ?? 0) << 8) |
    (bytes[offset + 3] ?? 0)
  );
}

export function writeUint16(bytes: Uint8Array, offset: number, value: number): void {
  // V8 may hold a whole number as a float, and recompiles this each time that one is an index.
  const index = offset | 0;
  bytes[index] = value >>> 8;
  bytes[index + 1] = value;
}

export function writeUint32(bytes: Uint8Array, offset: number, value: number): void {
  const index = offset | 0;
  bytes[index] = value >>> 24;
  bytes[index + 1] = value >>> 16;
  bytes[index + 2] = value >>> 8;
  bytes[index + 3] = value;
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

export function fromHex(hex: string): Uint8Array {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}
