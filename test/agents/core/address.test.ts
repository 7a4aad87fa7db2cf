import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  address,
  formatAddress,
  formatPrefix,
  isLinkLocalGroup,
  isMulticast,
  isSourceSpecificGroup,
  networkOf,
  parseAddress,
  parsePrefix,
  prefixContains,
} from '../../../agents/core/address.js';

const anyAddress = fc.integer({ min: 0, max: 2 ** 32 - 1 });

describe('addresses', () => {
  it.each([
    ['0.0.0.0', 0],
    ['10.1.2.3', 0x0a010203],
    ['239.255.0.1', 0xefff0001],
    ['255.255.255.255', 0xffffffff],
  ])('%s is an unsigned number, and back', (text, value) => {
    expect(parseAddress(text)).toBe(value);
    expect(formatAddress(value)).toBe(text);
  });

  it.each(['', '1.2.3', '1.2.3.4.5', '1.2.3.256', '01.2.3.4', '1.2.3.-4', ' 1.2.3.4', '1.2.3.4\n'])(
    '%j is refused',
    (text) => {
      expect(parseAddress(text)).toBeUndefined();
      expect(() => address(text)).toThrow('is not an IPv4 address');
    },
  );

  it.each([
    [isMulticast, '224.0.0.0', '239.255.255.255'],
    [isLinkLocalGroup, '224.0.0.0', '224.0.0.255'],
    [isSourceSpecificGroup, '232.0.0.0', '232.255.255.255'],
  ])('%o holds from %s to %s and no further', (isInRange, first, last) => {
    const edges = [address(first) - 1, address(first), address(last), address(last) + 1];
    expect(edges.map((edge) => isInRange(edge))).toEqual([false, true, true, false]);
  });
});

describe('prefixes', () => {
  it.each([
    ['0.0.0.0/0', 0, 0],
    ['224.0.0.0/4', 0xe0000000, 4],
    ['10.0.0.1/32', 0x0a000001, 32],
  ])('%s is read and written', (text, base, length) => {
    expect(parsePrefix(text)).toEqual({ address: base, length });
    expect(formatPrefix({ address: base, length })).toBe(text);
  });

  it.each(['10.0.0.0', '10.0.0.0/', '10.0.0.0/33', '10.0.0.1/24', '10.0.0/8'])(
    '%s is refused',
    (text) => expect(parsePrefix(text)).toBeUndefined(),
  );

  it('hold the addresses of one aligned block, for any length', () => {
    const holds = (value, length) => {
      const size = 2 ** (32 - length);
      const prefix = { address: value - (value % size), length };
      expect(networkOf(value, length)).toBe(prefix.address);
      expect(prefixContains(prefix, prefix.address + size - 1)).toBe(true);
      expect(prefixContains(prefix, (prefix.address + size) % 2 ** 32)).toBe(length === 0);
    };
    fc.assert(fc.property(anyAddress, fc.nat(32), holds), { seed: 1, numRuns: 500 });
  });
});
