import { z } from 'zod';
import type { JsonObject } from '../core/ports.js';
import type { TimerSet } from '../core/protocol.js';
import { timeBetween } from '../core/units.js';

export interface OspfSettings {
  readonly area: number;
  readonly priority: number;
  readonly helloIntervalMs: number;
  readonly deadIntervalMs: number;
  readonly waitTimeMs: number;
  readonly retransmitIntervalMs: number;
  readonly minLsIntervalMs: number;
  readonly minLsArrivalMs: number;
  readonly refreshTimeMs: number;
  readonly spfDelayMs: number;
}

/** The `rfc` set is appendices B and C.3 of RFC 2328, which has no `spf-delay`. */
const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: {
    'hello-interval': '10s',
    'dead-interval': '40s',
    'retransmit-interval': '5s',
    'min-ls-interval': '5s',
    'min-ls-arrival': '1s',
    'spf-delay': '50ms',
  },
  fast: {
    'hello-interval': '1s',
    'dead-interval': '4s',
    'wait-time': '1s',
    'retransmit-interval': '500ms',
    'min-ls-interval': '200ms',
    'min-ls-arrival': '40ms',
    'spf-delay': '20ms',
  },
};

const MAX_INTERVAL_MS = 0xffff * 1000;
const REFRESH_TIME_MS = 1_800_000;

export const areaId = z.int().min(0).max(0xffff_ffff);

const wholeSeconds = timeBetween(1000, MAX_INTERVAL_MS).refine((ms) => ms % 1000 === 0, {
  message: 'expected whole seconds, which is what a Hello holds',
});

export function ospfDefaults(timers: TimerSet): JsonObject {
  return { area: 0, priority: 1, 'refresh-time': '30min', ...TIMERS[timers] };
}

export const ospfSettings: z.ZodType<OspfSettings> = z
  .strictObject({
    area: areaId.describe('The area of the links that name none. 0 is the backbone.'),
    priority: z
      .int()
      .min(0)
      .max(255)
      .describe('The highest on a LAN is its designated router. 0 is never one.'),
    'hello-interval': wholeSeconds.describe('Time between Hellos. Neighbours must agree on it.'),
    'dead-interval': wholeSeconds.describe(
      'How long a silent neighbour lasts. Neighbours must agree on it.',
    ),
    'wait-time': timeBetween(1, MAX_INTERVAL_MS)
      .optional()
      .describe('How long a router listens before it elects. Default: dead-interval.'),
    'retransmit-interval': timeBetween(10, MAX_INTERVAL_MS).describe(
      'How long an unanswered packet waits to be sent again.',
    ),
    'min-ls-interval': timeBetween(1, 60_000).describe(
      'The least time between two instances of an LSA of its own.',
    ),
    'min-ls-arrival': timeBetween(0, 60_000).describe(
      'An LSA that comes sooner than this after its last instance is discarded.',
    ),
    'refresh-time': timeBetween(1000, REFRESH_TIME_MS).describe(
      'The age at which an unchanged LSA is originated again.',
    ),
    'spf-delay': timeBetween(0, 60_000).describe(
      'How long changes are gathered before the routes are calculated.',
    ),
  })
  .transform((written, context) => {
    if (written['dead-interval'] <= written['hello-interval']) {
      const message = 'expected more than hello-interval';
      context.addIssue({ code: 'custom', path: ['dead-interval'], message });
    }
    return {
      area: written.area,
      priority: written.priority,
      helloIntervalMs: written['hello-interval'],
      deadIntervalMs: written['dead-interval'],
      waitTimeMs: written['wait-time'] ?? written['dead-interval'],
      retransmitIntervalMs: written['retransmit-interval'],
      minLsIntervalMs: written['min-ls-interval'],
      minLsArrivalMs: written['min-ls-arrival'],
      refreshTimeMs: written['refresh-time'],
      spfDelayMs: written['spf-delay'],
    };
  });
