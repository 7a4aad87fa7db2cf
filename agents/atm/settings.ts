import { z } from 'zod';
import { type CloudPolicy, MODELS } from '../core/circuits.js';
import type { JsonObject } from '../core/ports.js';
import type { TimerSet } from '../core/protocol.js';
import { percentage, timeBetween } from '../core/units.js';

export interface AtmSettings {
  readonly policy: CloudPolicy;
  readonly reservableRatio: number;
  readonly pollMs: number;
  readonly keepAliveMs: number;
  readonly noResponseMs: number;
  readonly retryMs: number;
}

const TIMERS: Readonly<Record<TimerSet, JsonObject>> = {
  rfc: { poll: '750ms', 'keep-alive': '2s', 'no-response': '7s', retry: '1s', 'path-period': '1s' },
  fast: {
    poll: '100ms',
    'keep-alive': '250ms',
    'no-response': '1500ms',
    retry: '250ms',
    'path-period': '250ms',
  },
};

const period = () => timeBetween(10, 3_600_000);

export function atmDefaults(timers: TimerSet): JsonObject {
  return {
    model: 'classical',
    'plain-receivers': 'free-ride',
    'query-delay': false,
    'cloud-delay': '10ms',
    'cell-overhead': true,
    reservable: '90%',
    'settle-time': '200ms',
    ...TIMERS[timers],
  };
}

export const atmSettings: z.ZodType<AtmSettings> = z
  .strictObject({
    subnets: z
      .array(
        z.array(z.string().meta({ type: ['string', 'number', 'boolean'] }), {
          error: 'expected a list of nodes such as [a, b]',
        }),
      )
      .optional()
      .describe('The members of each logical IP subnet. Default: one subnet for all.'),
    model: z.enum(MODELS).describe('How reservations cross the cloud.'),
    'plain-receivers': z
      .enum(['free-ride', 'filter'])
      .describe('Whether those with no reservation join its circuit, or stay on the routed path.'),
    'cloud-delay': timeBetween(0, 60_000).describe('The delay that an egress advertises.'),
    'query-delay': z.boolean().describe('An egress asks the network for that delay instead.'),
    'cell-overhead': z.boolean().describe('Cell rates allow for headers and part-filled cells.'),
    reservable: percentage.describe(
      "The share of a link's rate that calls may take, unless the link gives its own.",
    ),
    'settle-time': period().describe('How long two ways overlap when a flow moves between them.'),
    'path-period': period().describe("The longest mean time between a shortcut's Paths."),
    poll: period().describe('Time between polls while a signalling message is unacknowledged.'),
    'keep-alive': period().describe('Time between polls on an idle link.'),
    'no-response': period().describe("A link's calls are cleared after this long with no answer."),
    retry: period().describe("Time between attempts to connect a subnet's members."),
  })
  .transform((written, context) => {
    if (written['no-response'] < 2 * Math.max(written['keep-alive'], written.poll)) {
      const message = 'expected at least twice keep-alive, and twice poll';
      context.addIssue({ code: 'custom', path: ['no-response'], message });
    }
    return {
      policy: {
        model: written.model,
        plainReceivers: written['plain-receivers'],
        delayMs: written['cloud-delay'],
        queriesDelay: written['query-delay'],
        countsCellOverhead: written['cell-overhead'],
        settleMs: written['settle-time'],
        pathPeriodMs: written['path-period'],
      },
      reservableRatio: written.reservable,
      pollMs: written.poll,
      keepAliveMs: written['keep-alive'],
      noResponseMs: written['no-response'],
      retryMs: written.retry,
    };
  });
