/** When a check reads the data plane: at its `at`, or all through its `during`. */
import type { ZodOptional } from 'zod';
import { formatTime, type time } from '../../agents/core/units.js';
import type { CheckContext, PlacedWindow } from './checks.js';
import type { Fields } from './fields.js';
import type { Window } from './plan.js';

const READINGS = { intervalMs: 50, most: 1000 } as const;

export function readMoments(
  fields: Fields<{ at: ZodOptional<typeof time> }>,
  during: PlacedWindow | undefined,
  { runEnd, timeline }: CheckContext,
): number[] | undefined {
  if (during && !fields.has('at')) {
    const actionsMs = timeline.entries.map(({ atMs }) => atMs);
    return momentsWithin(during, actionsMs);
  }
  fields.require('at');
  const atMs = fields.get('at');
  if (atMs === undefined) return undefined;
  if (runEnd && atMs > runEnd.ms) {
    fields.report('at', `${formatTime(atMs)} is after ${runEnd.description}`);
  } else if (during && (atMs < during.fromMs || atMs > during.untilMs)) {
    fields.report('at', `${formatTime(atMs)} is outside this check's window`);
  }
  return [atMs];
}

/** Evenly spaced, and also after each action whose effect could otherwise go unread. */
function momentsWithin({ fromMs, untilMs }: Window, actionsMs: readonly number[]): number[] {
  const lengthMs = untilMs - fromMs;
  const count = Math.min(Math.ceil(lengthMs / READINGS.intervalMs), READINGS.most);
  const even = Array.from({ length: count }, (_, index) => fromMs + (index * lengthMs) / count);
  const inside = [...new Set(actionsMs)].filter((ms) => ms >= fromMs && ms < untilMs);
  const extra = inside
    .sort((a, b) => a - b)
    .flatMap((ms, index) => {
      const nextMs = inside[index + 1] ?? untilMs;
      return nextMs - ms > lengthMs / count ? [] : (ms + nextMs) / 2;
    });
  return [...new Set([...even, ...extra.slice(0, READINGS.most)])].sort((a, b) => a - b);
}
