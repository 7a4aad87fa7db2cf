/** Netlink's type-length-value attributes. */

const HEADER_BYTES = 4;
const NESTED = 0x8000;
const TYPE_MASK = 0x3fff;

export function attribute(type: number, value: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(aligned(HEADER_BYTES + value.length)).fill(0);
  bytes.writeUInt16LE(HEADER_BYTES + value.length, 0);
  bytes.writeUInt16LE(type, 2);
  bytes.set(value, HEADER_BYTES);
  return bytes;
}

export function nested(type: number, ...children: readonly Uint8Array[]): Buffer {
  return attribute(type | NESTED, Buffer.concat(children));
}

export function text(type: number, value: string): Buffer {
  return attribute(type, Buffer.from(`${value}\0`));
}

export function uint8(type: number, value: number): Buffer {
  return attribute(type, Uint8Array.of(value));
}

export function uint32(type: number, value: number): Buffer {
  return attribute(type, hostOrder(value));
}

export function bigEndian32(type: number, value: number): Buffer {
  return attribute(type, networkOrder(value));
}

/** 32-bit words as the machine stores them. */
export function hostOrder(...words: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(words.length * 4);
  for (const [index, word] of words.entries()) bytes.writeUInt32LE(word >>> 0, index * 4);
  return bytes;
}

export function hostOrder64(value: number): Buffer {
  return hostOrder(value, value / 2 ** 32);
}

export function networkOrder(...words: readonly number[]): Buffer {
  return hostOrder(...words).swap32();
}

export function aligned(length: number): number {
  return (length + 3) & ~3;
}

/** A run of attributes to look into. One that is absent reads as empty. */
export class Attributes {
  private readonly items: { readonly type: number; readonly value: Buffer }[] = [];

  constructor(bytes: Buffer) {
    for (let offset = 0; offset + HEADER_BYTES <= bytes.length; ) {
      const length = Math.max(bytes.readUInt16LE(offset), HEADER_BYTES);
      const type = bytes.readUInt16LE(offset + 2) & TYPE_MASK;
      this.items.push({ type, value: bytes.subarray(offset + HEADER_BYTES, offset + length) });
      offset += aligned(length);
    }
  }

  bytes(type: number): Buffer {
    return this.items.find((item) => item.type === type)?.value ?? Buffer.alloc(0);
  }

  text(type: number): string {
    return this.bytes(type).toString().replace(/\0+$/, '');
  }

  bigEndian32(type: number): number | undefined {
    const bytes = this.bytes(type);
    return bytes.length === 4 ? bytes.readUInt32BE() : undefined;
  }

  nested(type: number): Attributes {
    return new Attributes(this.bytes(type));
  }

  /** Every attribute, as the members of a list. */
  members(): Attributes[] {
    return this.items.map(({ value }) => new Attributes(value));
  }
}
