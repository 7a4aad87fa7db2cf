/** The `reserved` and `told` checks. */
import { z } from 'zod';
import { bitRateOrZero, formatBitRate, formatTime, time } from '../../agents/core/units.js';
import { ERROR_NAMES } from '../../agents/rsvp/errors.js';
import { COMMON_KEYS } from './check-keys.js';
import type { CheckContext, Draft, PlacedWindow } from './checks.js';
import type { Fields } from './fields.js';
import type { DraftLink } from './links.js';
import { readMoments } from './moments.js';
import { reference } from './names.js';
import type { DraftNode } from './nodes.js';
import type { ReservedCheck, ToldCheck } from './plan.js';
import { whyNotReservable } from './reservation-actions.js';
import { quote } from './words.js';

const NO_RSVP = 'no node runs rsvp; add "rsvp: {}" to "protocols"';

export const RESERVED_KEYS = {
  from: reference.describe('The node whose outgoing interface holds the reservations.'),
  to: reference.describe('Its neighbour.'),
  link: reference.optional().describe('One of the links between them. Default: all of them.'),
  rate: bitRateOrZero.describe('The total of the reservations. 0 for none.'),
  at: time.optional().describe('When to read them. Without it, all through "during".'),
  ...COMMON_KEYS,
};

export const TOLD_KEYS = {
  host: reference.describe('The host that reserves.'),
  flow: reference.describe("The flow's name."),
  answer: z
    .enum(['confirmed', 'refused'])
    .optional()
    .describe('Its last answer. Default: confirmed, or refused with an "error" or a "by".'),
  error: z.enum(ERROR_NAMES).optional().describe('Why it was refused.'),
  by: reference.optional().describe('The node that gave the answer.'),
  ...COMMON_KEYS,
};

export function readReserved(
  fields: Fields<typeof RESERVED_KEYS>,
  during: PlacedWindow | undefined,
  context: CheckContext,
): Draft<ReservedCheck> | undefined {
  const { nodes, protocols } = context;
  const from = nodes.find(fields.validValue('from'));
  const to = nodes.find(fields.validValue('to'));
  const links = from && to && linksBetween(from, to, fields, context);
  const readingsAtMs = readMoments(fields, during, context);
  const bitsPerSecond = fields.get('rate');
  if (!protocols.running.has('rsvp') && !protocols.running.has('centre-tree'))
    fields.reportWhole(NO_RSVP);
  if (!from || !to || !links || !readingsAtMs || bitsPerSecond === undefined) return undefined;
  const amount = bitsPerSecond === 0 ? 'nothing' : formatBitRate(bitsPerSecond);
  const atMs = during ? undefined : fields.get('at');
  const when = atMs === undefined ? '' : ` at ${formatTime(atMs)}`;
  return {
    type: 'reserved',
    name: `${amount} reserved from ${from.name} to ${to.name}${when}`,
    from: from.index,
    to: to.index,
    links: links.map(({ index }) => index),
    bitsPerSecond,
    readingsAtMs,
  };
}

export function readTold(
  fields: Fields<typeof TOLD_KEYS>,
  _during: PlacedWindow | undefined,
  { nodes, timeline }: CheckContext,
): Draft<ToldCheck> | undefined {
  const host = nodes.findHost(fields.validValue('host'), 'reserve');
  const flow = timeline.flows.find(fields.validValue('flow'));
  const by = nodes.find(fields.validValue('by'));
  if (!fields.has('answer')) {
    fields.fillIn('answer', fields.has('error') || fields.has('by') ? 'refused' : 'confirmed');
  }
  const [answer, error] = [fields.get('answer'), fields.get('error')];
  if (answer === 'confirmed' && fields.has('error')) {
    fields.reportKey('error', 'only a refusal has an error');
  }
  if (!host || !flow?.planned || flow.endMs === undefined || !answer) return undefined;
  const fault = whyNotReservable(flow.planned, host);
  const reserves = timeline.entries.some(
    ({ action }) =>
      action.type === 'call' && action.node === host.index && action.logged.type === 'reserve',
  );
  if (fault) fields.report('flow', `${quote(flow.name)} ${fault}`);
  else if (!reserves && timeline.isWhole('reserve')) {
    fields.report('host', `${quote(host.name)} never reserves, so it is told nothing`);
  }
  return {
    type: 'told',
    name: `${host.name} is ${answer} for ${flow.name}`,
    host: host.index,
    flow: flow.index,
    flowEndMs: flow.endMs,
    answer,
    error,
    by: by?.index,
  };
}

function linksBetween(
  from: DraftNode,
  to: DraftNode,
  fields: Fields<typeof RESERVED_KEYS>,
  { links }: CheckContext,
): DraftLink[] | undefined {
  const named = links.find(fields.validValue('link'));
  if (fields.has('link') && !named) return undefined;
  const holds = ({ ends }: DraftLink, node: DraftNode): boolean =>
    ends.some((end) => end.node === node || end.node === undefined);
  const candidates = named ? [named] : links.all;
  const shared = candidates.filter((link) => holds(link, from) && holds(link, to));
  if (shared.some(({ kind }) => kind === 'atm')) {
    fields.reportWhole('an ATM link holds circuits, not classes; use the "circuit" check');
  }
  if (shared.length > 0 && from !== to) return shared;
  const where = named ? ` on ${quote(named.name)}` : '';
  fields.report('to', `${quote(to.name)} is not a neighbour of ${quote(from.name)}${where}`);
  return undefined;
}
