import { z } from 'zod';
import type { JsonObject } from '../core/ports.js';
import type { TimerSet } from '../core/protocol.js';
import { formatTime, timeBetween } from '../core/units.js';
import type { Version } from './messages.js';
import { INTERVAL_UNIT_MS, MAX_CODE, RESPONSE_UNIT_MS, valueOfCode } from './time-codes.js';

export interface IgmpSettings {
  readonly version: Version;
  readonly stack: 'agent' | 'linux';
  readonly robustness: number;
  readonly queryIntervalMs: number;
  readonly queryResponseIntervalMs: number;
  readonly startupQueryIntervalMs: number;
  readonly startupQueryCount: number;
  readonly lastMemberQueryIntervalMs: number;
  /** Absent when it follows the robustness, which a router may adopt from the querier. */
  readonly lastMemberQueryCount: number | undefined;
  readonly unsolicitedReportIntervalMs: number;
  readonly v2UnsolicitedReportIntervalMs: number;
  readonly v1ReportDelayMs: number;
  readonly v1RouterPresentTimeoutMs: number;
}

/** RFC 9776 8, RFC 2236 8 and RFC 1112 appendix I. */
const RFC_TIMERS = {
  'query-interval': '125s',
  'query-response-interval': '10s',
  'last-member-query-interval': '1s',
  'unsolicited-report-interval': '1s',
  'v2-unsolicited-report-interval': '10s',
  'v1-report-delay': '10s',
  'v1-router-present-timeout': '400s',
};

const FAST_TIMERS: typeof RFC_TIMERS = {
  'query-interval': '2s',
  'query-response-interval': '500ms',
  'last-member-query-interval': '300ms',
  'unsolicited-report-interval': '200ms',
  'v2-unsolicited-report-interval': '500ms',
  'v1-report-delay': '500ms',
  'v1-router-present-timeout': '6s',
};

/** Leaves out the three settings that follow others, so that they still do when a lab sets those. */
export function defaults(timers: TimerSet): JsonObject {
  const times = timers === 'fast' ? FAST_TIMERS : RFC_TIMERS;
  return { version: 3, stack: 'agent', robustness: 2, ...times };
}

const MAX_INTERVAL_MS = valueOfCode(MAX_CODE) * INTERVAL_UNIT_MS;
const MAX_V3_RESPONSE_MS = valueOfCode(MAX_CODE) * RESPONSE_UNIT_MS;
const MAX_V2_RESPONSE_MS = MAX_CODE * RESPONSE_UNIT_MS;
const MAX_COUNT = 255;
/** `IGMP_QUERY_RESPONSE_INTERVAL` in the kernel's net/ipv4/igmp.c, which no setting changes. */
const LINUX_V1_REPORT_DELAY_MS = 10_000;

const COUNT_ERROR = `expected a whole number from 1 to ${MAX_COUNT}`;
const count = z.int(COUNT_ERROR).min(1, COUNT_ERROR).max(MAX_COUNT, COUNT_ERROR);
const responseTime = timeBetween(RESPONSE_UNIT_MS, MAX_V3_RESPONSE_MS);
const localTime = timeBetween(1, MAX_INTERVAL_MS);

const writtenSettings = z.strictObject({
  version: z.literal([1, 2, 3]).describe('The newest version of IGMP that the node knows.'),
  stack: z
    .enum(['agent', 'linux'])
    .describe("Who reports a host's groups: the testbed's agent, or the host's own kernel."),
  robustness: count.describe('IGMP survives the loss of one packet fewer than this.'),
  'query-interval': timeBetween(INTERVAL_UNIT_MS, MAX_INTERVAL_MS).describe(
    "The time between the querier's general queries.",
  ),
  'query-response-interval': responseTime.describe(
    'The longest that a host may wait before it answers a general query.',
  ),
  'startup-query-interval': localTime
    .optional()
    .describe("The time between a router's first queries. By default, query-interval / 4."),
  'startup-query-count': count
    .optional()
    .describe('How many queries a router sends as it starts. By default, the robustness.'),
  'last-member-query-interval': responseTime.describe(
    'The time between the queries that follow a leave, and the time to answer each.',
  ),
  'last-member-query-count': count
    .optional()
    .describe('How many queries follow a leave. By default, the robustness.'),
  'unsolicited-report-interval': localTime.describe(
    'The longest that a host waits to repeat a version 3 report of a change.',
  ),
  'v2-unsolicited-report-interval': localTime.describe(
    'The longest that a host waits to repeat the version 2 report of a join.',
  ),
  'v1-report-delay': localTime.describe(
    'The longest that a host waits to report in version 1, whose queries carry no time.',
  ),
  'v1-router-present-timeout': localTime.describe(
    'How long a version 2 host speaks version 1 after it hears a version 1 query.',
  ),
});

type WrittenSettings = z.output<typeof writtenSettings>;

export const settingsSchema: z.ZodType<IgmpSettings> = writtenSettings
  .superRefine(checkTogether)
  .transform((written) => ({
    version: written.version,
    stack: written.stack,
    robustness: written.robustness,
    queryIntervalMs: written['query-interval'],
    queryResponseIntervalMs: written['query-response-interval'],
    startupQueryIntervalMs: written['startup-query-interval'] ?? written['query-interval'] / 4,
    startupQueryCount: written['startup-query-count'] ?? written.robustness,
    lastMemberQueryIntervalMs: written['last-member-query-interval'],
    lastMemberQueryCount: written['last-member-query-count'],
    unsolicitedReportIntervalMs: written['unsolicited-report-interval'],
    v2UnsolicitedReportIntervalMs: written['v2-unsolicited-report-interval'],
    v1ReportDelayMs: written['v1-report-delay'],
    v1RouterPresentTimeoutMs: written['v1-router-present-timeout'],
  }));

function checkTogether(written: WrittenSettings, context: z.RefinementCtx): void {
  // A value that is wrong by itself has its own message, and would only confuse these.
  if (context.issues.length > 0) return;

  // RFC 9776 8.3.
  const responseKey = written.version === 1 ? 'v1-report-delay' : 'query-response-interval';
  const interval = `query-interval (${formatTime(written['query-interval'])})`;
  const isLinuxVersion1 = written.stack === 'linux' && written.version === 1;
  if (isLinuxVersion1 && LINUX_V1_REPORT_DELAY_MS >= written['query-interval']) {
    const delay = formatTime(LINUX_V1_REPORT_DELAY_MS);
    const message =
      `expected ${interval} to be longer than the ${delay} that Linux may take to answer in ` +
      'version 1; lengthen it for the whole lab, as timers: rfc does, or use stack: agent';
    context.addIssue({ code: 'custom', path: ['version'], message });
  } else if (written[responseKey] >= written['query-interval']) {
    const response = `${responseKey} (${formatTime(written[responseKey])})`;
    const message = `expected ${response} to be shorter than ${interval}`;
    context.addIssue({ code: 'custom', path: [responseKey], message });
  }

  // RFC 2236 2.2: the field is one byte of tenths.
  for (const key of ['query-response-interval', 'last-member-query-interval'] as const) {
    if (written.version !== 2 || written[key] <= MAX_V2_RESPONSE_MS) continue;
    const limit = formatTime(MAX_V2_RESPONSE_MS);
    const message = `expected at most ${limit}, which is all that a version 2 query can carry`;
    context.addIssue({ code: 'custom', path: [key], message });
  }
}
