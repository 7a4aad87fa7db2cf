/** The `reserve`, `set-filter` and `release` actions. */
import { z } from 'zod';
import { isMulticast } from '../../agents/core/address.js';
import { bitRate, formatTime, time } from '../../agents/core/units.js';
import type { RsvpCall } from '../../agents/rsvp/calls.js';
import { SERVICES } from '../../agents/rsvp/flowspec.js';
import { STYLES, type Style } from '../../agents/rsvp/formats/descriptors.js';
import { sessionKey } from '../../agents/rsvp/messages.js';
import type { ActionContext, ReadAction } from './actions.js';
import { rsvpCalls, senderOf, sessionOf } from './advertised-flows.js';
import { Fields } from './fields.js';
import { flowNames, reference } from './names.js';
import type { DraftNode } from './nodes.js';
import type { PlannedFlow } from './plan.js';
import type { Problems } from './problems.js';
import type { Place, Value } from './values.js';
import { quote } from './words.js';

const FILTER_KEYS = {
  host: reference.describe('The receiving host.'),
  flows: flowNames.describe(
    'The flows that may use the reservation. With WF, so may any other of their session.',
  ),
};

const RESERVE_KEYS = {
  ...FILTER_KEYS,
  style: z
    .enum(STYLES)
    .describe('Wildcard filter, fixed filter, shared explicit or dynamic filter.'),
  rate: bitRate.optional().describe('For each flow with FF, and otherwise for all together.'),
  service: z
    .enum(SERVICES)
    .optional()
    .describe('Default: controlled-load, or guaranteed with a "delay".'),
  delay: time
    .refine((ms) => ms > 0, 'a delay bound is above 0s')
    .optional()
    .describe(
      'An end-to-end bound to be guaranteed. Without "rate", the rate is computed from it.',
    ),
};

const RELEASE_KEYS = { ...RESERVE_KEYS, style: RESERVE_KEYS.style.optional() };

export const RESERVE_FORM = { what: '"reserve"', shape: RESERVE_KEYS };
export const SET_FILTER_FORM = { what: '"set-filter"', shape: FILTER_KEYS };
export const RELEASE_FORM = { what: '"release"', shape: RELEASE_KEYS };

type Target = Pick<Extract<RsvpCall, { type: 'release' }>, 'session' | 'filter'>;

export function readReserve(value: Value, context: ActionContext): ReadAction {
  const fields = new Fields(RESERVE_FORM, value, context.problems);
  const isBounded = fields.has('delay');
  if (!fields.has('service')) {
    fields.fillIn('service', isBounded ? 'guaranteed' : 'controlled-load');
  }
  const [style, service, rate] = [fields.get('style'), fields.get('service'), fields.get('rate')];
  if (!isBounded) fields.require('rate');
  if (isBounded && service === 'controlled-load') {
    fields.reportKey('delay', 'only the guaranteed service bounds delay');
  }
  if (style === 'DF' && service === 'guaranteed') {
    fields.report('style', "DF is for controlled-load only: a bound holds for one sender's path");
  }
  const amounts = { bytesPerSecond: rate && rate / 8, delayBoundMs: fields.get('delay') };
  return readCalls('reserve', fields, context, (target) =>
    style && service ? { type: 'reserve', ...target, style, service, ...amounts } : undefined,
  );
}

export function readSetFilter(value: Value, context: ActionContext): ReadAction {
  const fields = new Fields(SET_FILTER_FORM, value, context.problems);
  return readCalls('set-filter', fields, context, (target) => ({ type: 'set-filter', ...target }));
}

export function readRelease(value: Value, context: ActionContext): ReadAction {
  const fields = new Fields(RELEASE_FORM, value, context.problems);
  return readCalls('release', fields, context, (target) => ({ type: 'release', ...target }));
}

export interface TimedCalls extends Pick<ReadAction, 'actor' | 'rsvpCalls'> {
  readonly type: string;
  readonly atMs: number;
  readonly place: Place;
}

/** Reports each `set-filter` and `release` that finds nothing to act on. */
export function reportIdleCalls(byTime: readonly TimedCalls[], problems: Problems): void {
  const stylesByHost = new Map<DraftNode, Map<string, Style>>();
  for (const { type, actor, rsvpCalls = [], atMs, place } of byTime) {
    if (actor === undefined) continue;
    const styles = (type === 'crash' ? undefined : stylesByHost.get(actor)) ?? new Map();
    stylesByHost.set(actor, styles);
    for (const call of rsvpCalls) {
      const key = sessionKey(call.session);
      const style = styles.get(key);
      const lacks = (what: string): void => {
        const when = `at ${formatTime(atMs)}; put a "reserve" before this`;
        problems.add(place, `${quote(actor.name)} has no ${what} for these flows' session ${when}`);
      };
      if (call.type === 'reserve') styles.set(key, call.style);
      if (call.type === 'set-filter' && style !== 'DF') lacks('DF reservation');
      if (call.type === 'release' && style === undefined) lacks('reservation');
      if (call.type === 'release' && (style === 'WF' || style === 'DF')) styles.delete(key);
    }
  }
}

/** Flows to one destination and port are one session, and each session gets a call. */
function readCalls(
  type: string,
  fields: Fields<typeof FILTER_KEYS>,
  context: ActionContext,
  callFor: (target: Target) => RsvpCall | undefined,
): ReadAction {
  const actor = context.nodes.findHost(fields.validValue('host'), 'reserve');
  const flows = readFlows(fields.validValue('flows'), actor, context);
  const written = Object.fromEntries(fields.written);
  const sessions = new Map(flows?.map((flow) => [sessionKey(sessionOf(flow)), sessionOf(flow)]));
  const calls = [...sessions].map(([key, session]) => {
    const own = flows?.filter((flow) => sessionKey(sessionOf(flow)) === key) ?? [];
    const others = own.filter(({ host }) => host !== actor?.index);
    return callFor({ session, filter: others.map(senderOf) });
  });
  if (!actor || !flows || !calls.every((call) => call !== undefined)) {
    return { action: undefined, actor, written };
  }
  const action = rsvpCalls(actor.index, calls, { type, ...written, host: undefined });
  return { action, actor, written, rsvpCalls: calls, needsProtocol: 'rsvp' };
}

/** Nothing when one of the names has a mistake. */
function readFlows(
  list: Value | undefined,
  host: DraftNode | undefined,
  { flows, problems }: ActionContext,
): PlannedFlow[] | undefined {
  if (list === undefined) return undefined;
  const found = (list.kind === 'list' ? list.items : [list]).map((item) => {
    const flow = flows.find(item);
    const fault = flow?.planned && host && whyNotReservable(flow.planned, host);
    if (fault && !flow.fields.hasStrays) problems.add(item.place, `${quote(flow.name)} ${fault}`);
    return fault ? undefined : flow?.planned;
  });
  if (!found.every((flow) => flow !== undefined)) return undefined;
  if (found.some((flow) => flow.host !== host?.index)) return [...new Set(found)];
  problems.add(list.place, 'a host reserves for what others send; name a flow of another host');
  return undefined;
}

export function whyNotReservable(flow: PlannedFlow, host: DraftNode): string | undefined {
  if (!flow.rsvp) return 'sends no Path messages; add "rsvp: { rate: ... }" to its "send"';
  const isElsewhere = !isMulticast(flow.destination) && flow.destination !== host.address;
  return isElsewhere ? `does not go to ${quote(host.name)}` : undefined;
}
