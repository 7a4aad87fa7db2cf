/** The `dscp` and `statistics` checks, which are about a set of flows. */
import { z } from 'zod';
import { percentage, time } from '../../agents/core/units.js';
import { COMMON_KEYS } from './check-keys.js';
import type { CheckContext, Draft, PlacedWindow } from './checks.js';
import type { Fields } from './fields.js';
import { flowNames, reference } from './names.js';
import type { DscpCheck, StatisticsCheck } from './plan.js';
import { quote } from './words.js';

const flows = flowNames.describe(
  'A flow, a workload, a "set", a "send" with a "count", or a list of these.',
);

export const DSCP_KEYS = {
  flows,
  link: reference.describe("The link's name."),
  value: z
    .int()
    .min(0)
    .max(63)
    .describe('The code point of all their packets there. Best effort is 0.'),
  ...COMMON_KEYS,
};

export const STATISTICS_KEYS = {
  flows,
  host: reference.optional().describe('The receiving host. Default: all of their receivers.'),
  margin: time
    .optional()
    .describe("Leaves out packets sent this soon after a receiver's join, or before its leave."),
  'max-duplicates': z.int().min(0).optional().describe('Copies beyond the first of each packet.'),
  'min-loss': percentage.optional().describe('The least share of their packets that is lost.'),
  'max-loss': percentage.optional().describe('The greatest.'),
  'min-mean-delay': time.optional().describe('The least mean delay of those that arrive.'),
  'max-mean-delay': time.optional().describe('The greatest.'),
  ...COMMON_KEYS,
};

export function readDscp(
  fields: Fields<typeof DSCP_KEYS>,
  _during: PlacedWindow | undefined,
  { links, timeline }: CheckContext,
): Draft<DscpCheck> | undefined {
  const set = timeline.flows.findAll(fields.validValue('flows'));
  const link = links.find(fields.validValue('link'));
  const value = fields.get('value');
  if (!set || !link || value === undefined) return undefined;
  const name = `${set.name} has DSCP ${value} on ${link.name}`;
  return { type: 'dscp', name, flows: set.flows, named: set.named, link: link.index, value };
}

export function readStatistics(
  fields: Fields<typeof STATISTICS_KEYS>,
  _during: PlacedWindow | undefined,
  { nodes, timeline }: CheckContext,
): Draft<StatisticsCheck> | undefined {
  const set = timeline.flows.findAll(fields.validValue('flows'));
  const host = nodes.findHost(fields.validValue('host'), 'receive a flow');
  const [loss, meanDelayMs] = (['loss', 'mean-delay'] as const).map((measure) => {
    const [least, most] = [`min-${measure}`, `max-${measure}`] as const;
    const [min, max] = [fields.get(least), fields.get(most)];
    if ((min ?? 0) > (max ?? Infinity))
      fields.report(least, `${quote(least)} is above ${quote(most)}`);
    return { min, max };
  });
  const hasBound = Object.keys(STATISTICS_KEYS).some(
    (key) => /^m(in|ax)-/.test(key) && fields.has(key),
  );
  if (!hasBound && !fields.hasStrays) {
    fields.reportWhole('"statistics" needs a bound, such as "max-loss" or "max-mean-delay"');
  }
  if (!set || (fields.has('host') && !host) || !loss || !meanDelayMs) return undefined;
  return {
    type: 'statistics',
    name: `loss and delay of ${set.name} at ${host?.name ?? 'all receivers'}`,
    flows: set.flows,
    named: set.named,
    host: host?.index,
    marginMs: fields.get('margin'),
    maxDuplicates: fields.get('max-duplicates'),
    loss,
    meanDelayMs,
  };
}
