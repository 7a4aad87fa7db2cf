import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DelayHistogram } from '../../../orchestrator/checks/delay-histogram.js';

it('percentiles are within 0.5% of those of the sorted delays, and the rest is exact', () => {
  const delay = fc.integer({ min: -4000, max: 6000 }).map((n) => 10 ** (n / 1000));
  const delays = fc.array(fc.oneof(delay, fc.constant(0)), { minLength: 1, size: 'large' });
  const property = fc.property(delays, (values) => {
    const histogram = new DelayHistogram();
    for (const value of values) histogram.add(value);
    const summary = histogram.summary();
    const sorted = values.toSorted((a, b) => a - b);
    for (const percent of [50, 90, 99]) {
      const exact = sorted[Math.ceil((sorted.length * percent) / 100) - 1];
      expect(Math.abs(summary[`p${percent}Ms`] - exact)).toBeLessThan(exact * 0.005 + 0.001);
    }
    expect(summary.minMs).toBeCloseTo(sorted[0], 2);
    expect(summary.maxMs).toBeCloseTo(sorted.at(-1), 2);
    expect(summary.meanMs).toBeCloseTo(values.reduce((a, b) => a + b) / values.length, 2);
  });
  fc.assert(property, { seed: 1 });
});
