import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RangeSet } from '../../../orchestrator/checks/range-set.js';

const numbersIn = ({ from, until }) => Array.from({ length: until - from }, (_, n) => from + n);

it('a range set behaves as a plain set does, in one range for each run', () => {
  const small = fc.nat(40);
  const property = fc.property(fc.array(small, { maxLength: 80 }), small, small, (values, a, b) => {
    const ranges = new RangeSet();
    const plain = new Set();
    for (const value of values) {
      expect(ranges.add(value)).toBe(!plain.has(value));
      plain.add(value);
    }
    const span = { from: Math.min(a, b), until: Math.max(a, b) };
    const all = numbersIn(span);
    expect([...ranges.within(span)].flatMap(numbersIn)).toEqual(all.filter((n) => plain.has(n)));
    expect([...ranges.gapsWithin(span)].flatMap(numbersIn)).toEqual(
      all.filter((n) => !plain.has(n)),
    );
    expect(ranges.rangeCount).toBe([...plain].filter((n) => !plain.has(n - 1)).length);
    expect(ranges.floor(a) ?? -1).toBe(Math.max(-1, ...values.filter((n) => n <= a)));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
