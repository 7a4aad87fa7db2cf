/** The `no-loop` and `no-leak` checks. */
import { z } from 'zod';
import { time } from '../../agents/core/units.js';
import { COMMON_KEYS } from './check-keys.js';
import type { CheckContext, Draft, PlacedWindow } from './checks.js';
import type { Fields } from './fields.js';
import { readMoments } from './moments.js';
import type { NoLeakCheck, NoLoopCheck } from './plan.js';

export const NO_LEAK_KEYS = {
  at: time.optional().describe('When to read the tables. Without it, all through "during".'),
  ...COMMON_KEYS,
};

export const NO_LOOP_KEYS = {
  'allow-silence': z
    .boolean()
    .optional()
    .describe('It also holds if no router forwards a packet in its window.'),
  ...COMMON_KEYS,
};

export function readNoLoop(
  fields: Fields<typeof NO_LOOP_KEYS>,
  _during: PlacedWindow | undefined,
  { timeline }: CheckContext,
): Draft<NoLoopCheck> {
  if (timeline.flows.all.length === 0 && timeline.isWhole('send')) {
    fields.reportWhole('this lab has no flow that could loop');
  }
  const allowsSilence = fields.get('allow-silence') ?? false;
  return { type: 'no-loop', name: 'no forwarding loop', allowsSilence };
}

export function readNoLeak(
  fields: Fields<typeof NO_LEAK_KEYS>,
  during: PlacedWindow | undefined,
  context: CheckContext,
): Draft<NoLeakCheck> | undefined {
  if (context.engine === 'kernel') {
    fields.reportWhole('"no-leak" exists only in virtual time; use --engine sim');
  }
  const readingsAtMs = readMoments(fields, during, context);
  return readingsAtMs && { type: 'no-leak', name: 'no leaked state', readingsAtMs };
}
