/** Schemas for the quantities of a lab file, shared by the lab's own keys and protocols' settings. */
import { z } from 'zod';

const MS_PER_UNIT: Readonly<Record<string, number>> = {
  us: 0.001,
  ms: 1,
  s: 1000,
  min: 60_000,
  h: 3_600_000,
};

/** `250ms`, `2s` or `3min`, parsed to milliseconds. */
export const time: z.ZodType<number, string> = z.string().transform((text, context) => {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/.exec(text) ?? [];
  const scale = MS_PER_UNIT[unit];
  if (scale !== undefined) return Number(amount) * scale;
  context.addIssue({ code: 'custom', message: 'expected a time such as 250ms, 2s or 3min' });
  return z.NEVER;
});

/** A time within the limits that a timer or a field on the wire has. */
export function timeBetween(minMs: number, maxMs: number): z.ZodType<number, string> {
  return time.refine((ms) => ms >= minMs && ms <= maxMs, {
    message: `expected a time from ${formatTime(minMs)} to ${formatTime(maxMs)}`,
  });
}

/** Spells a time as a lab would. */
export function formatTime(ms: number): string {
  const [amount, unit] = ms === 0 || Math.abs(ms) >= 1000 ? [ms / 1000, 's'] : [ms, 'ms'];
  return `${Number(amount.toFixed(6))}${unit}`;
}
