import { describe, expect, it } from 'vitest';
import {
  countPackets,
  DueTimes,
  dueTimesMs,
  meanIntervalMs,
} from '../../agents/traffic/schedule.js';

const flow = (pattern, name = 'voice') => ({
  name,
  sizeBytes: 106,
  pattern: { seed: 1, lengthMs: 4_000_000, intervalMs: 13.25, onMs: 352, offMs: 650, ...pattern },
});
const timesOf = (...given) => [...dueTimesMs(flow(...given))];
const gapsOf = (times) => times.slice(1).map((time, index) => time - times[index]);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

it('a Poisson source has exponential gaps', () => {
  const gaps = gapsOf(timesOf({ type: 'poisson' }));
  expect(mean(gaps) / 13.25).toBeCloseTo(1, 1.7);
  expect(gaps.filter((gap) => gap > 13.25).length / gaps.length).toBeCloseTo(Math.exp(-1), 2);
});

describe('an on/off source', () => {
  const times = timesOf({ type: 'on-off' });

  it('sends at its rate for its mean on time, and pauses for its mean off time', () => {
    const pauses = gapsOf(times).filter((gap) => Math.abs(gap - 13.25) > 1e-6);
    // About 4,000 periods, so each mean has a standard error of 1.6%.
    expect(Math.abs(mean(pauses) / (650 + 13.25 / 2) - 1)).toBeLessThan(0.05);
    expect(Math.abs(times.length / pauses.length / (352 / 13.25 + 0.5) - 1)).toBeLessThan(0.05);
  });

  it('has the mean interval that the plan expects', () => {
    expect(meanIntervalMs(flow({ type: 'on-off' }).pattern, 106)).toBeCloseTo(
      1002 / (352 / 13.25 + 0.5),
      1,
    );
  });

  it('repeats with its seed and name, and with no other', () => {
    const brief = { type: 'on-off', lengthMs: 20_000 };
    expect(timesOf(brief)).toEqual(times.filter((time) => time < 20_000));
    expect(timesOf({ ...brief, seed: 2 })).not.toEqual(timesOf(brief));
    expect(timesOf(brief, 'other')).not.toEqual(timesOf(brief));
    expect(countPackets(flow(brief))).toBe(timesOf(brief).length);
    const lookUp = new DueTimes(flow(brief));
    for (const index of [0, 7, 90, 7]) expect(lookUp.of(index)).toBe(times[index]);
  });
});

describe('a dual leaky bucket', () => {
  const leakyBucket = { bytesPerSecond: 3400, bucketBytes: 10_600, peakBytesPerSecond: 8000 };

  it('lets no span hold more than the bucket and the sustained rate, or exceed the peak', () => {
    const times = timesOf({ type: 'on-off', intervalMs: 5, lengthMs: 60_000, leakyBucket });
    const excess = times.flatMap((from, first) =>
      Math.max(...times.slice(first).map((until, more) => (more + 1) * 106 - 3.4 * (until - from))),
    );
    expect(Math.max(...excess)).toBeCloseTo(10_600, 3);
    expect(Math.min(...gapsOf(times))).toBeCloseTo(13.25, 6);
  });

  it('gives a greedy source its bucket, and then the sustained rate', () => {
    const times = timesOf({ type: 'constant', lengthMs: 100_000, leakyBucket });
    expect(times).toHaveLength(Math.floor((10_600 + 3400 * 100) / 106));
  });
});
