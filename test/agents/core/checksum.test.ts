import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { internetChecksum, storeChecksum } from '../../../agents/core/checksum.js';
import { encodeUdp, udpChecksum } from '../../../agents/core/udp.js';
import { hasValidChecksum, hex } from './support.js';

describe('the Internet checksum', () => {
  it('complements the sum of the example in RFC 1071 3', () => {
    expect(internetChecksum(hex('0001 f203 f4f5 f6f7'))).toBe(0xffff - 0xddf2);
  });

  it('pads an odd length with zero, not with the next byte of the buffer', () => {
    expect(internetChecksum(hex('0102 03ff').subarray(0, 3))).toBe(0xffff - 0x0402);
  });

  it('folds a carry that makes another carry', () => {
    expect(internetChecksum(hex('ffff ffff 0001'))).toBe(0xfffe);
  });

  it('is right for the largest packet', () => {
    expect(internetChecksum(new Uint8Array(65_535).fill(255))).toBe(0x00ff);
  });

  it('once stored, makes any bytes valid', () => {
    const holds = (bytes) => {
      storeChecksum(bytes, 2);
      return hasValidChecksum(bytes) && internetChecksum(bytes) === 0;
    };
    fc.assert(fc.property(fc.uint8Array({ minLength: 4, maxLength: 99 }), holds), { seed: 1 });
  });
});

describe('a UDP datagram (RFC 768)', () => {
  const endpoints = {
    source: 0x0a000001,
    destination: 0xef010101,
    sourcePort: 5009,
    destinationPort: 5011,
  };

  it('has its ports, its length and a checksum over the pseudo-header', () => {
    const datagram = encodeUdp(endpoints, hex('616263'));
    expect(datagram.with(6, 0).with(7, 0)).toEqual(hex('1391 1393 000b 0000 616263'));
    expect(hasValidChecksum([...hex('0a000001 ef010101 0011 000b'), ...datagram])).toBe(true);
    expect(udpChecksum(endpoints, datagram)).toBe(0);
    expect(udpChecksum({ ...endpoints, source: 0x0a000002 }, datagram)).not.toBe(0);
  });

  it('sends a checksum of zero as all ones', () => {
    // The other words add up to 0x214d, with their carry.
    expect(encodeUdp(endpoints, hex('deb2'))).toEqual(hex('1391 1393 000a ffff deb2'));
  });
});
