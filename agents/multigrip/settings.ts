import { z } from 'zod';
import { type Level, MAX_DSCP, MAX_LEVELS } from '../core/diffserv.js';
import type { JsonObject } from '../core/ports.js';
import type { TimerSet } from '../core/protocol.js';
import { bitRate, percentage, timeBetween } from '../core/units.js';

export interface MultigripSettings {
  readonly levels: readonly Level[];
  readonly criterion: 'load' | 'flows';
  readonly thresholdRatio: number;
  readonly maxFlows: number;
  readonly flowBitsPerSecond: number;
  readonly gaugeWindowMs: number;
  readonly refreshMs: number;
  readonly probeTimeoutMs: number;
  readonly retryMs: number;
}

const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: { 'gauge-window': '2s', 'refresh-period': '60s', 'probe-timeout': '500ms', retry: '10s' },
  fast: { 'gauge-window': '500ms', 'refresh-period': '2s', 'probe-timeout': '300ms', retry: '1s' },
};

const codePoint = z.int().min(1).max(MAX_DSCP);
const period = () => timeBetween(10, 3_600_000);

/** The code points are AF41 and AF42, and the flow is one of the draft's voice sources. */
export function multigripDefaults(timers: TimerSet): JsonObject {
  return {
    levels: [{ information: 34, probe: 36 }],
    criterion: 'load',
    threshold: '80%',
    'max-flows': 100,
    'flow-rate': '22.5kbit',
    ...TIMERS[timers],
  };
}

/** As in PIM: 3.5 periods, in whole seconds. */
export function holdTimeSeconds({ refreshMs }: MultigripSettings): number {
  return Math.ceil((3.5 * refreshMs) / 1000);
}

export const multigripSettings: z.ZodType<MultigripSettings> = z
  .strictObject({
    levels: z
      .array(
        z.strictObject({
          information: codePoint.describe('The DSCP of its data.'),
          probe: codePoint.describe('The DSCP of its probes.'),
        }),
      )
      .min(1)
      .max(MAX_LEVELS)
      .describe('The QoS levels, from the first to be served.'),
    criterion: z.enum(['load', 'flows']).describe('What closes a gate to probes.'),
    threshold: percentage.describe("With load: the share of a link's rate that closes it."),
    'max-flows': z.int().min(0).describe('With flows: K, the estimate of flows that closes it.'),
    'flow-rate': bitRate.describe('With flows: the mean rate of one flow.'),
    'gauge-window': period().describe('The time over which the load is measured.'),
    'refresh-period': period().describe('Time between Joins, and between the requests of a host.'),
    'probe-timeout': period().describe('How long a join waits for its probe.'),
    retry: period().describe('The mean time from a refusal to the next attempt.'),
  })
  .transform((written, context) => {
    const codePoints = written.levels.flatMap(({ information, probe }) => [information, probe]);
    if (new Set(codePoints).size < codePoints.length) {
      context.addIssue({ code: 'custom', path: ['levels'], message: 'a code point is used twice' });
    }
    return {
      levels: written.levels,
      criterion: written.criterion,
      thresholdRatio: written.threshold,
      maxFlows: written['max-flows'],
      flowBitsPerSecond: written['flow-rate'],
      gaugeWindowMs: written['gauge-window'],
      refreshMs: written['refresh-period'],
      probeTimeoutMs: written['probe-timeout'],
      retryMs: written.retry,
    };
  });
