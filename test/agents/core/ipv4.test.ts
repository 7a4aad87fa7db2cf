import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { storeChecksum } from '../../../agents/core/checksum.js';
import { decodeIpv4, encodeIpv4, isFragment, withLowerTtl } from '../../../agents/core/ipv4.js';
import { hasValidChecksum, hex } from './support.js';

const RUNS = { seed: 791, numRuns: 500 };
const BYTES = hex('46c0 001a 1234 4000 0102 e7e4 0a000001 e0000004 94040000 abcd');
const PACKET = {
  source: 0x0a000001,
  destination: 0xe0000004,
  protocol: 2,
  ttl: 1,
  tos: 0xc0,
  id: 0x1234,
  dontFragment: true,
  moreFragments: false,
  fragmentOffsetBytes: 0,
  routerAlert: true,
  payload: hex('abcd'),
};

const anyAddress = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const anyPacket = fc.record({
  source: anyAddress,
  destination: anyAddress,
  protocol: fc.nat(255),
  ttl: fc.nat(255),
  tos: fc.nat(255),
  id: fc.nat(65_535),
  dontFragment: fc.boolean(),
  moreFragments: fc.boolean(),
  fragmentOffsetBytes: fc.nat(8191).map((units) => units * 8),
  routerAlert: fc.boolean(),
  payload: fc.uint8Array(),
});

function withOptions(options) {
  const bytes = hex(`4700 001c 0000 0000 0102 0000 0a000001 e0000001 ${options}`);
  storeChecksum(bytes, 10);
  return decodeIpv4(bytes);
}

describe('an IPv4 packet (RFC 791, RFC 2113)', () => {
  it('is laid out as the RFCs draw it', () => {
    expect(hasValidChecksum(BYTES.subarray(0, 24))).toBe(true);
    expect(encodeIpv4(PACKET)).toEqual(BYTES);
    expect(decodeIpv4(BYTES)).toEqual({ ok: true, value: PACKET });
  });

  it('counts its fragment offset in units of 8 bytes', () => {
    const last = { ...PACKET, dontFragment: false, fragmentOffsetBytes: 1480 };
    const first = { ...last, moreFragments: true, fragmentOffsetBytes: 0 };
    expect(encodeIpv4(last).subarray(6, 8)).toEqual(hex('00b9'));
    expect(encodeIpv4(first).subarray(6, 8)).toEqual(hex('2000'));
    expect([first, last, PACKET].map(encodeIpv4).map(isFragment)).toEqual([true, true, false]);
  });

  it("leaves out the link's padding", () => {
    expect(decodeIpv4(Uint8Array.of(...BYTES, 0, 0, 0)).value).toEqual(PACKET);
  });

  it.each([
    ['01 070304 94040000', true],
    ['88049404 01010101', false],
    ['00000000 94040000', false],
  ])('with the options %s, has Router Alert: %s', (options, routerAlert) => {
    expect(withOptions(options).value.routerAlert).toBe(routerAlert);
  });

  it.each([
    ['another version', decodeIpv4(BYTES.with(0, 0x66)), 'unsupported'],
    ['a header of 16 bytes', decodeIpv4(BYTES.with(0, 0x44)), 'bad-length'],
    ['a total length inside the header', decodeIpv4(BYTES.with(3, 23)), 'bad-length'],
    ['a changed TTL', decodeIpv4(BYTES.with(8, 2)), 'bad-checksum'],
    ['an option of no length', withOptions('07000000 00000000'), 'bad-length'],
    ['an option longer than the header', withOptions('07090000 00000000'), 'truncated'],
  ])('is refused for %s', (_name, decoded, reason) => {
    expect(decoded).toMatchObject({ ok: false, reason });
  });

  it('is truncated when cut at any length', () => {
    const reasons = [...BYTES].map((_, length) => decodeIpv4(BYTES.subarray(0, length)).reason);
    expect(new Set(reasons)).toEqual(new Set(['truncated']));
  });

  it('survives a round trip', () => {
    const survives = (packet) => {
      expect(decodeIpv4(encodeIpv4(packet)).value).toEqual(packet);
    };
    fc.assert(fc.property(anyPacket, survives), RUNS);
  });
});

describe('lowering the TTL', () => {
  it.each([0, 1])('ends a packet whose TTL is %i', (ttl) => {
    expect(withLowerTtl(encodeIpv4({ ...PACKET, ttl }))).toBeUndefined();
  });

  it('leaves the original alone, even a Buffer', () => {
    const original = Buffer.from(encodeIpv4({ ...PACKET, ttl: 64 }));
    expect(withLowerTtl(original)[8]).toBe(63);
    expect(original[8]).toBe(64);
  });

  it('gives the checksum that a full sum would, for every old checksum (RFC 1624)', () => {
    const wrongIds = Array.from({ length: 65_536 }, (_, id) => id).filter((id) => {
      const lowered = withLowerTtl(encodeIpv4({ ...PACKET, id, ttl: 64 }));
      return Buffer.compare(lowered, encodeIpv4({ ...PACKET, id, ttl: 63 })) !== 0;
    });
    expect(wrongIds).toEqual([]);
  });
});
