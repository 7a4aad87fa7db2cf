/** The keys of a `send` that say how its packets are spaced. */
import { z } from 'zod';
import { bitRate, time } from '../../agents/core/units.js';
import { PATTERNS, type Pattern } from '../../agents/traffic/schedule.js';
import type { Fields } from './fields.js';

const mean = time.refine((ms) => ms >= 0.001, 'a mean is at least 1us').optional();

export const PATTERN_KEYS = {
  pattern: z.enum(PATTERNS).optional().describe('How packets are spaced. Default: constant.'),
  on: mean.describe('With on-off: the mean time for which it sends at "rate".'),
  off: mean.describe('With on-off: the mean time for which it is silent.'),
  'leaky-bucket': z
    .strictObject({
      rate: bitRate.describe('The sustained rate.'),
      bucket: z.int().min(1).describe('The bytes that may be sent above that rate.'),
      peak: bitRate.optional().describe('Default: no limit.'),
    })
    .optional()
    .describe('Holds packets back to these rates.'),
};

/** Nothing for a constant flow with no leaky bucket, or after a mistake. */
export function readPattern(
  fields: Fields<typeof PATTERN_KEYS>,
  flow: Pick<Pattern, 'seed' | 'lengthMs' | 'intervalMs'>,
  sizeBytes: number,
): Pattern | undefined {
  const type = fields.get('pattern') ?? 'constant';
  for (const key of ['on', 'off']) {
    if (type === 'on-off') fields.require(key);
    else if (fields.has(key) && fields.has('pattern') === fields.written.has('pattern')) {
      fields.reportKey(key, `"${key}" goes with "pattern: on-off"`);
    }
  }
  const bucket = fields.get('leaky-bucket');
  const { rate = 0, peak = Infinity } = bucket ?? {};
  if (peak < rate) fields.report('leaky-bucket', '"peak" is below "rate"');
  if (bucket && bucket.bucket < sizeBytes) {
    fields.report('leaky-bucket', `"bucket" does not hold one packet of ${sizeBytes} bytes`);
  }
  const [onMs = 0, offMs = 0] = [fields.get('on'), fields.get('off')];
  if (type === 'on-off' && onMs > 0 && onMs < flow.intervalMs) {
    fields.report('on', '"on" is shorter than the time between two packets at "rate"');
  }
  if (type === 'on-off' ? onMs === 0 || offMs === 0 : type === 'constant' && !bucket)
    return undefined;
  const leakyBucket = bucket && {
    bytesPerSecond: rate / 8,
    bucketBytes: bucket.bucket,
    peakBytesPerSecond: peak / 8,
  };
  return { ...flow, type, onMs, offMs, leakyBucket };
}
