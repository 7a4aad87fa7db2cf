/** The values that a link and the `set-link` action share. */
import { z } from 'zod';
import type { Json } from '../../agents/core/ports.js';
import { bitRate, percentage, time } from '../../agents/core/units.js';
import { Fields } from './fields.js';
import type { LinkValues } from './plan.js';
import type { Problems } from './problems.js';

const cost = z.int().min(1).max(65_535);
const queue = z.int().min(1).max(1_000_000);
// RFC 791: every link carries a packet of 68 bytes whole.
const mtu = z.int().min(68).max(65_535);

const ONE_WAY_KEYS = {
  cost: cost.optional().describe('What unicast routing pays to send on the link. Default 1.'),
  rate: bitRate.optional().describe('Limit on IP packets, such as 10Mbit. Default: no limit.'),
  delay: time.optional().describe('One-way delay, such as 5ms. Default 0s.'),
  jitter: time
    .optional()
    .describe("How far each packet's delay may differ, either way. Default 0s."),
  loss: percentage.optional().describe('Share of packets lost, such as 1%. Default 0%.'),
  reservable: percentage
    .optional()
    .describe("Share of the rate that may be reserved. Default: RSVP's own setting."),
  queue: queue.optional().describe('Packets that may wait for the rate limiter. Default 1000.'),
};

export const LINK_VALUE_KEYS = {
  ...ONE_WAY_KEYS,
  mtu: mtu.optional().describe('Largest IP packet, in bytes. Default 1500.'),
};

export const REVERSE_FORM = {
  what: '"reverse"',
  shape: ONE_WAY_KEYS,
  refused: new Map([
    [
      'mtu',
      '"mtu" cannot differ by direction, because both ends of a veth share one; set it on the link',
    ],
  ]),
};

export const DEFAULT_MTU = 1500;

export const DEFAULT_LINK_VALUES: LinkValues = {
  cost: 1,
  bitsPerSecond: undefined,
  reservableRatio: undefined,
  queuePackets: 1000,
  delayMs: 0,
  jitterMs: 0,
  lossRatio: 0,
};

/** The defaults, as a lab would write them. */
export const WRITTEN_LINK_DEFAULTS: ReadonlyMap<string, Json> = new Map<string, Json>([
  ['cost', DEFAULT_LINK_VALUES.cost],
  ['delay', '0s'],
  ['jitter', '0s'],
  ['loss', '0%'],
  ['queue', DEFAULT_LINK_VALUES.queuePackets],
  ['mtu', DEFAULT_MTU],
]);

type OneWayFields = Pick<Fields<typeof ONE_WAY_KEYS>, 'get' | 'value' | 'reportKey' | 'written'>;

/** For each end of a link, the values that were written for it. */
export function readEndValues(
  fields: OneWayFields,
  endCount: number,
  problems: Problems,
): Partial<LinkValues>[] {
  const forward = writtenValues(fields);
  const ends = Array.from({ length: endCount }, () => forward);
  const section = fields.value('reverse');
  if (section === undefined) return ends;
  if (endCount > 2) {
    fields.reportKey('reverse', '"reverse" is for a link of two nodes; a LAN has no one way back');
  }
  const reverse = new Fields(REVERSE_FORM, section, problems);
  fields.written.set('reverse', Object.fromEntries(reverse.written));
  return ends.map((values, end) => (end === 1 ? { ...values, ...writtenValues(reverse) } : values));
}

function writtenValues(fields: OneWayFields): Partial<LinkValues> {
  const values: Partial<Record<keyof LinkValues, number>> = {};
  const keep = (name: keyof LinkValues, value: number | undefined): void => {
    if (value !== undefined) values[name] = value;
  };
  keep('cost', fields.get('cost'));
  keep('bitsPerSecond', fields.get('rate'));
  keep('reservableRatio', fields.get('reservable'));
  keep('queuePackets', fields.get('queue'));
  keep('delayMs', fields.get('delay'));
  keep('jitterMs', fields.get('jitter'));
  keep('lossRatio', fields.get('loss'));
  return values;
}
