import { describe, expect, it } from 'vitest';
import { ByteReader, ByteWriter, readUint32, writeUint32 } from '../../../agents/core/bytes.js';
import { decoding } from '../../../agents/core/decoding.js';
import { hex } from './support.js';

describe('bytes', () => {
  it('are written big-endian', () => {
    const writer = new ByteWriter()
      .uint8(0x81)
      .uint16(0x8203)
      .uint32(0xf4050607)
      .bytes(hex('0809'));
    expect(writer.length).toBe(9);
    expect(writer.finish()).toEqual(hex('81 8203 f4050607 0809'));
  });

  it('are read big-endian and unsigned, from a view into a larger buffer', () => {
    const reader = new ByteReader(hex('ff 81 8203 f4050607 00 0809 0a ff').subarray(1, 12));
    expect([reader.uint8(), reader.uint16(), reader.uint32()]).toEqual([0x81, 0x8203, 0xf4050607]);
    reader.skip(1);
    expect(reader.bytes(2)).toEqual(hex('0809'));
    expect(reader.rest()).toEqual(hex('0a'));
    expect(reader.remaining).toBe(0);
  });

  it('are changed in place at any offset', () => {
    const bytes = hex('aa 00000000 bb');
    writeUint32(bytes, 1, 0xfe020304);
    expect(bytes).toEqual(hex('aa fe020304 bb'));
    expect(readUint32(bytes, 1)).toBe(0xfe020304);
  });
});

describe('decoding', () => {
  it('names a read past the end, with its place', () => {
    const reader = new ByteReader(hex('01020304'));
    expect(decoding(() => reader.uint8())).toEqual({ ok: true, value: 1 });
    expect(decoding(() => reader.uint32())).toEqual({
      ok: false,
      reason: 'truncated',
      detail: 'needs 4 bytes at offset 1, has 3',
    });
  });

  it("does not hide a decoder's own bug as a bad packet", () => {
    expect(() => decoding(() => JSON.parse('{'))).toThrow(SyntaxError);
  });
});
