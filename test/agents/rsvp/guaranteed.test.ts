import fc from 'fast-check';
import { expect, it } from 'vitest';
import { delayBoundSeconds, rateForDelay } from '../../../agents/rsvp/guaranteed.js';

const PATH = { cTotalBytes: 500, fixedSeconds: 0.01 };
const tspec = (peakBytesPerSecond) => ({
  bytesPerSecond: 10_000,
  bucketBytes: 4500,
  peakBytesPerSecond,
  minPacketBytes: 100,
  maxPacketBytes: 500,
});

// RFC 2212: (b - M) / R * (p - R) / (p - r) + (M + Ctot) / R + Dtot, less its first term if p <= R.
it.for([
  [50_000, 20_000, 0.2 * 0.75 + 0.05 + 0.01],
  [15_000, 20_000, 0.05 + 0.01],
  [Infinity, 20_000, 0.2 + 0.05 + 0.01],
  [10_000, 10_000, 0.1 + 0.01],
])('with a peak of %f and a rate of %i, the bound is %f s', ([peak, rate, seconds]) => {
  expect(delayBoundSeconds(tspec(peak), rate, PATH)).toBeCloseTo(seconds, 9);
});

it('the rate for a bound is the least whole one that keeps it, and never below r', () => {
  const peak = fc.oneof(fc.constant(Infinity), fc.integer({ min: 10_000, max: 1e6 }));
  fc.assert(
    fc.property(peak, fc.integer({ min: 11, max: 2000 }), (p, ms) => {
      const rate = rateForDelay(tspec(p), ms / 1000, PATH);
      const boundMs = (served) => delayBoundSeconds(tspec(p), served, PATH) * 1000;
      expect(rate).toBeGreaterThanOrEqual(10_000);
      expect(boundMs(rate)).toBeLessThanOrEqual(ms + 1e-9);
      if (rate > 10_000) expect(boundMs(rate - 1)).toBeGreaterThan(ms - 1e-9);
    }),
    { seed: 1 },
  );
});

it('no rate keeps a bound within the fixed delay', () => {
  expect(rateForDelay(tspec(Infinity), 0.01, PATH)).toBeUndefined();
});
