import cephes from 'cephes';
import { z } from 'zod';

await cephes.compiled;

const figure = z.number().nullable();

/** A mean needs one value, and the rest need two. */
export const ESTIMATE = z.object({
  n: z.number(),
  mean: figure,
  sd: figure,
  low: figure,
  high: figure,
});

export type Estimate = z.output<typeof ESTIMATE>;

/** The mean, the sample standard deviation, and Student's two-sided interval for the mean. */
export function estimate(values: readonly number[], confidence: number): Estimate {
  const [first] = values;
  const n = values.length;
  if (first === undefined) return { n, mean: null, sd: null, low: null, high: null };
  // Summed as offsets, so that equal values have exactly their own mean and no spread.
  const mean = first + values.reduce((total, value) => total + (value - first), 0) / n;
  if (n === 1) return { n, mean, sd: null, low: null, high: null };
  const sd = Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0) / (n - 1));
  const margin = (cephes.stdtri(n - 1, (1 + confidence) / 2) * sd) / Math.sqrt(n);
  return { n, mean, sd, low: mean - margin, high: mean + margin };
}
