import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { address, formatAddress, parsePrefix } from '../../../../agents/core/address.js';
import { bestMapping, hashValue } from '../../../../agents/pim/bootstrap/hash.js';

const anyAddress = fc.integer({ min: 0, max: 0xffff_ffff });

/** The formula of RFC 7761 4.7.2 as it is printed, in integers of any size. */
function exactValue(group, maskLength, rp) {
  const mask = 2n ** 32n - 2n ** BigInt(32 - maskLength);
  const inner = 1103515245n * (BigInt(group) & mask) + 12345n;
  return Number((1103515245n * (inner ^ BigInt(rp)) + 12345n) % 2n ** 31n);
}

function choose(group, ...rows) {
  const mappings = rows.map(([range, rp, priority = 192]) => {
    return { range: parsePrefix(range), rp: address(rp), priority };
  });
  const [best, reversed] = [mappings, mappings.toReversed()].map((some) =>
    bestMapping(some, address(group), 30),
  );
  expect(reversed).toBe(best);
  return best && formatAddress(best.rp);
}

describe('the hash of RFC 7761 4.7.2', () => {
  it('equals the formula in exact arithmetic', () => {
    const agrees = (...inputs) => hashValue(...inputs) === exactValue(...inputs);
    fc.assert(fc.property(anyAddress, fc.nat(32), anyAddress, agrees), { seed: 1, numRuns: 3000 });
  });

  it.each([
    ['239.1.1.1', 30, '10.255.0.11', 1690851971],
    ['224.0.1.39', 0, '2.2.2.2', 1524600152],
    ['239.255.255.255', 32, '192.168.255.254', 396969859],
  ])('of %s/%i and %s is what Python computes', (group, maskLength, rp, value) => {
    expect(hashValue(address(group), maskLength, address(rp))).toBe(value);
  });
});

describe('the group-to-RP mapping of RFC 7761 4.7.1', () => {
  it('takes the longest range before the best priority', () => {
    const rows = [
      ['224.0.0.0/4', '10.0.0.1', 0],
      ['239.1.0.0/16', '10.0.0.2', 255],
    ];
    expect(choose('239.1.1.1', ...rows)).toBe('10.0.0.2');
    expect(choose('239.2.1.1', ...rows)).toBe('10.0.0.1');
  });

  it('takes the best priority before the highest hash', () => {
    const north = ['224.0.0.0/4', '10.255.0.11'];
    expect(choose('239.1.1.1', north, ['224.0.0.0/4', '10.255.0.12'])).toBe('10.255.0.11');
    expect(choose('239.1.1.8', north, ['224.0.0.0/4', '10.255.0.12'])).toBe('10.255.0.12');
    expect(choose('239.1.1.1', north, ['224.0.0.0/4', '10.255.0.12', 191])).toBe('10.255.0.12');
  });

  it('takes the higher of two addresses that differ in the top bit, and so hash alike', () => {
    const rows = ['10.0.0.1', '138.0.0.1'].map((rp) => ['224.0.0.0/4', rp]);
    expect(choose('239.1.1.1', ...rows)).toBe('138.0.0.1');
  });

  it('has no RP for a group outside every range', () => {
    expect(choose('238.1.1.1', ['239.0.0.0/8', '10.0.0.1'])).toBeUndefined();
  });
});
