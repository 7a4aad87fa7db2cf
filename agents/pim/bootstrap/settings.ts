/** The bootstrap mechanism's share of PIM's settings. */
import { z } from 'zod';
import { address, formatPrefix, type Prefix, parsePrefix } from '../../core/address.js';
import type { JsonObject } from '../../core/ports.js';
import type { TimerSet } from '../../core/protocol.js';
import { timeBetween } from '../../core/units.js';
import { MAX_COUNT } from './messages.js';
import { ALL_GROUPS, isWithin } from './ranges.js';

export interface BootstrapSettings {
  readonly candidateBsr: BsrCandidacy | undefined;
  readonly candidateRp: RpCandidacy | undefined;
  readonly acceptsUnicast: boolean;
  readonly periodMs: number;
  readonly timeoutMs: number;
  readonly minIntervalMs: number;
  readonly overrideMs: number;
  readonly advertisementPeriodMs: number;
  readonly advertisementBackoffMs: number;
}

export interface BsrCandidacy {
  readonly priority: number;
  readonly hashMaskLength: number;
}

export interface RpCandidacy {
  readonly priority: number;
  readonly groups: readonly Prefix[];
}

/** RFC 5059 3.2 and 4.1. */
export const DEFAULT_HASH_MASK_LENGTH = 30;
const DEFAULT_BSR_PRIORITY = 64;
const DEFAULT_RP_PRIORITY = 192;

/** The `rfc` set is RFC 5059 5. */
const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: {
    'bootstrap-period': '60s',
    'bootstrap-timeout': '130s',
    'bootstrap-min-interval': '10s',
    'bootstrap-override': '5s',
    'candidate-rp-period': '60s',
    'candidate-rp-backoff': '3s',
  },
  fast: {
    'bootstrap-period': '1s',
    'bootstrap-timeout': '2500ms',
    'bootstrap-min-interval': '300ms',
    'bootstrap-override': '200ms',
    'candidate-rp-period': '1s',
    'candidate-rp-backoff': '100ms',
  },
};

const MIN_PERIOD_MS = 100;
/** The longest period whose Holdtime, of 2.5 periods, fits 16 bits. */
const MAX_PERIOD_MS = 26_213_000;
const MAX_TIMEOUT_MS = 65_535_000;
const SOURCE_SPECIFIC: Prefix = { address: address('232.0.0.0'), length: 8 };
const EXPECTED_RANGE = 'expected a range of groups such as 239.1.0.0/16';

export function bootstrapDefaults(timers: TimerSet): JsonObject {
  return {
    'candidate-bsr': false,
    'candidate-rp': false,
    'accept-unicast-bootstrap': true,
    ...TIMERS[timers],
  };
}

const groupRange = z.string({ error: EXPECTED_RANGE }).transform((text, context) => {
  const range = parsePrefix(text.trim());
  const fault = range
    ? faultInRange(range)
    : `${EXPECTED_RANGE}, with no bit set past its length, found ${JSON.stringify(text)}`;
  if (fault !== undefined) context.addIssue({ code: 'custom', message: fault });
  return range ?? z.NEVER;
});

const priority = z.int().min(0).max(255);

const candidateBsr = z.strictObject({
  priority: priority.optional().describe('The highest is elected. Default 64.'),
  'hash-mask-length': z
    .int()
    .min(0)
    .max(32)
    .optional()
    .describe('Groups that agree in this many bits hash to the same RP. Default 30.'),
});

const candidateRp = z.strictObject({
  priority: priority.optional().describe('The lowest is preferred. Default 192.'),
  groups: z
    .array(groupRange)
    .min(1)
    .max(MAX_COUNT)
    .optional()
    .describe('The ranges that it offers to serve. Default 224.0.0.0/4.'),
});

export const BOOTSTRAP_SHAPE = {
  'candidate-bsr': switchOr(candidateBsr).describe(
    'Stands for election as the bootstrap router, which announces the RPs.',
  ),
  'candidate-rp': switchOr(candidateRp).describe('Offers itself to the bootstrap router as an RP.'),
  'accept-unicast-bootstrap': z
    .boolean()
    .describe(
      'Whether a router that has just started takes a Bootstrap message sent to its address.',
    ),
  'bootstrap-period': timeBetween(MIN_PERIOD_MS, MAX_PERIOD_MS).describe(
    'Time between Bootstrap messages.',
  ),
  'bootstrap-timeout': timeBetween(MIN_PERIOD_MS, MAX_TIMEOUT_MS).describe(
    'How long a silent bootstrap router stays elected.',
  ),
  'bootstrap-min-interval': timeBetween(1, MAX_PERIOD_MS).describe(
    'The least time between two Bootstrap messages.',
  ),
  'bootstrap-override': timeBetween(1, MAX_PERIOD_MS).describe(
    'How long the best candidate waits to claim the election. Others wait up to 4.6 times this.',
  ),
  'candidate-rp-period': timeBetween(MIN_PERIOD_MS, MAX_PERIOD_MS).describe(
    "Time between a candidate RP's advertisements. They hold for 2.5 times this.",
  ),
  'candidate-rp-backoff': timeBetween(0, MAX_PERIOD_MS).describe(
    'The longest wait before each of the first three advertisements to a new bootstrap router.',
  ),
};

type Written = z.output<z.ZodObject<typeof BOOTSTRAP_SHAPE>>;

export function bootstrapSettings(written: Written): BootstrapSettings {
  const bsr = written['candidate-bsr'] === true ? {} : written['candidate-bsr'] || undefined;
  const rp = written['candidate-rp'] === true ? {} : written['candidate-rp'] || undefined;
  return {
    candidateBsr: bsr && {
      priority: bsr.priority ?? DEFAULT_BSR_PRIORITY,
      hashMaskLength: bsr['hash-mask-length'] ?? DEFAULT_HASH_MASK_LENGTH,
    },
    candidateRp: rp && {
      priority: rp.priority ?? DEFAULT_RP_PRIORITY,
      groups: rp.groups ?? [ALL_GROUPS],
    },
    acceptsUnicast: written['accept-unicast-bootstrap'],
    periodMs: written['bootstrap-period'],
    timeoutMs: written['bootstrap-timeout'],
    minIntervalMs: written['bootstrap-min-interval'],
    overrideMs: written['bootstrap-override'],
    advertisementPeriodMs: written['candidate-rp-period'],
    advertisementBackoffMs: written['candidate-rp-backoff'],
  };
}

export function* bootstrapConflicts(
  written: Written,
): Generator<[key: keyof Written, message: string]> {
  // RFC 5059 5.
  if (written['bootstrap-timeout'] <= written['bootstrap-period']) {
    yield ['bootstrap-timeout', 'expected more than bootstrap-period'];
  }
  if (written['bootstrap-min-interval'] > written['bootstrap-period']) {
    yield ['bootstrap-min-interval', 'expected no more than bootstrap-period'];
  }
  if (written['candidate-rp-backoff'] > written['candidate-rp-period']) {
    yield ['candidate-rp-backoff', 'expected no more than candidate-rp-period'];
  }
}

/** `true` stands for a map that is empty. */
function switchOr<Options extends z.ZodType>(options: Options) {
  const error = 'expected true, false or a map';
  return z.union([z.boolean({ error }), options], { error });
}

function faultInRange(range: Prefix): string | undefined {
  const text = formatPrefix(range);
  if (!isWithin(range, ALL_GROUPS)) return `${text} is not multicast; groups are in 224.0.0.0/4`;
  if (!isWithin(range, SOURCE_SPECIFIC)) return undefined;
  return `${text} is source-specific, and such groups have no RP; use a range outside 232.0.0.0/8`;
}
