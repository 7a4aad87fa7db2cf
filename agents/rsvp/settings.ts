import { z } from 'zod';
import type { JsonObject } from '../core/ports.js';
import type { TimerSet } from '../core/protocol.js';
import { percentage, timeBetween } from '../core/units.js';

export interface RsvpSettings {
  readonly reservableRatio: number;
  /** R. */
  readonly refreshMs: number;
  /** K. */
  readonly lifetimeFactor: number;
  /** Kb. */
  readonly blockadeFactor: number;
  /** W. */
  readonly localRepairWaitMs: number;
}

/** The `rfc` set is RFC 2205 3.6 and 3.7. */
const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: { 'refresh-period': '30s', 'local-repair-wait': '2s' },
  fast: { 'refresh-period': '500ms', 'local-repair-wait': '200ms' },
};

const HOUR_MS = 3_600_000;

export function rsvpDefaults(timers: TimerSet): JsonObject {
  return { reservable: '90%', 'lifetime-factor': 3, 'blockade-factor': 3, ...TIMERS[timers] };
}

export const rsvpSettings: z.ZodType<RsvpSettings> = z
  .strictObject({
    reservable: percentage.describe(
      "The share of a link's rate that may be reserved, unless the link gives its own.",
    ),
    'refresh-period': timeBetween(50, HOUR_MS).describe(
      'R: the mean time between refreshes of path and reservation state.',
    ),
    'lifetime-factor': z
      .int()
      .min(1)
      .max(100)
      .describe('K: state survives the loss of one less than this many refreshes in a row.'),
    'blockade-factor': z
      .int()
      .min(2)
      .max(100)
      .describe('Kb: a refused request is left out of merges for this many refresh periods.'),
    'local-repair-wait': timeBetween(1, HOUR_MS).describe(
      'W: how long routing gets to settle before state follows a changed route.',
    ),
  })
  .transform((written) => ({
    reservableRatio: written.reservable,
    refreshMs: Math.round(written['refresh-period']),
    lifetimeFactor: written['lifetime-factor'],
    blockadeFactor: written['blockade-factor'],
    localRepairWaitMs: written['local-repair-wait'],
  }));
