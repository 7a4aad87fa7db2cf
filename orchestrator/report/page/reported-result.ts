import { z } from 'zod';

const MOMENTS = z.array(z.object({ atMs: z.number() })).readonly();

const RECEIVER = z.object({
  received: z.number(),
  lost: z.number(),
  duplicates: z.number(),
  delay: z.object({ meanMs: z.number(), maxMs: z.number() }).nullable(),
  joins: MOMENTS,
  leaves: MOMENTS,
  outages: z.array(z.object({ startMs: z.number(), lengthMs: z.number() })).readonly(),
});

const CHECK = z.object({
  name: z.string(),
  passed: z.boolean(),
  inconclusive: z.literal(true).optional(),
  expected: z.string(),
  observed: z.string(),
  judged: z.number().optional(),
  filter: z.string().optional(),
  frames: z
    .array(z.object({ number: z.number(), link: z.string(), atMs: z.number() }))
    .readonly()
    .optional(),
});

/** What the report needs of `result.json`. Every release has written it. */
export const REPORTED_RESULT = z.object({
  lab: z.string(),
  description: z.string().optional(),
  engine: z.string(),
  seed: z.number(),
  verdict: z.enum(['pass', 'fail', 'inconclusive', 'interrupted']),
  timeZero: z.number(),
  durationMs: z.number(),
  flows: z.record(
    z.string(),
    z.object({ sent: z.number(), receivers: z.record(z.string(), RECEIVER) }),
  ),
  checks: z.array(CHECK).readonly(),
  warnings: z.array(z.string()).readonly(),
});

export type ReportedResult = z.output<typeof REPORTED_RESULT>;
