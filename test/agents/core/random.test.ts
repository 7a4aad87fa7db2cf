import { describe, expect, it } from 'vitest';
import { Random } from '../../../agents/core/random.js';

function draws(seed, name, length = 5) {
  const random = new Random(seed, name);
  return Array.from({ length }, () => random.between(10, 20));
}

/** Pearson's statistic over ten equal bins from 10 to 20. */
function chiSquared(values) {
  const counts = Array(10).fill(0);
  for (const value of values) counts[Math.floor(value - 10)]++;
  const expected = values.length / 10;
  return counts.reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0);
}

/** The 99.9th percentile for 9 degrees of freedom. */
const CHI_SQUARED_LIMIT = 27.88;

describe('the seeded generator', () => {
  it('repeats for the same seed and name', () => {
    expect(draws(1, 'r1')).toEqual(draws(1, 'r1'));
  });

  it('shares no number between other seeds or names', () => {
    const streams = [
      draws(1, 'r1'),
      draws(2, 'r1'),
      draws(1, 'r2'),
      draws(1, '1r'),
      draws(11, 'r'),
    ];
    expect(new Set(streams.flat()).size).toBe(25);
  });

  it('is uniform within its bounds', () => {
    const values = draws(1, 'r1', 20_000);
    expect(values.every((value) => value >= 10 && value < 20)).toBe(true);
    expect(chiSquared(values)).toBeLessThan(CHI_SQUARED_LIMIT);
  });

  it('is uniform in the first draws of nodes with similar names', () => {
    const firsts = Array.from({ length: 5000 }, (_, index) => draws(1, `r${index}`, 1)[0]);
    expect(chiSquared(firsts)).toBeLessThan(CHI_SQUARED_LIMIT);
  });
});
