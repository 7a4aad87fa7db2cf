/** The `join` and `leave` actions. */

import { z } from 'zod';
import { type Address, formatAddress, isSourceSpecificGroup } from '../../agents/core/address.js';
import { MAX_LEVELS } from '../../agents/core/diffserv.js';
import type { QosCall } from '../../agents/multigrip/calls.js';
import type { ActionContext, ReadAction } from './actions.js';
import { groupAddress } from './address-schemas.js';
import { Fields } from './fields.js';
import type { DraftLink, Links } from './links.js';
import { reference } from './names.js';
import type { DraftNode, Nodes } from './nodes.js';
import type { CallAction, MembershipAction } from './plan.js';
import type { Value } from './values.js';
import { quote } from './words.js';

const EXPECTED_HOSTS = "expected a host's name, or a list of them";

const MEMBERSHIP_KEYS = {
  host: reference.describe("The host's name."),
  group: groupAddress.describe('A multicast address, such as 239.1.1.1.'),
  source: z
    .union([reference, z.array(reference).min(1, EXPECTED_HOSTS)], { error: EXPECTED_HOSTS })
    .optional()
    .describe('Only for packets from this host, or these hosts.'),
  link: reference
    .optional()
    .describe("One of the host's links. Default: its first for a join, and all for a leave."),
};

const LEAVE_KEYS = {
  ...MEMBERSHIP_KEYS,
  qos: z
    .boolean()
    .optional()
    .describe('With true, the host gives up only QoS, and stays a member.'),
};

const JOIN_KEYS = {
  ...MEMBERSHIP_KEYS,
  qos: z
    .union([z.boolean(), z.int().min(1).max(MAX_LEVELS)], {
      error: `expected true, false or a level from 1 to ${MAX_LEVELS}`,
    })
    .optional()
    .describe('Asks MultiGRIP for QoS: true for the first level, a number, or false for none.'),
  exclude: z
    .union([reference, z.array(reference)], { error: EXPECTED_HOSTS })
    .optional()
    .describe('For packets from all but these hosts.'),
};

export const JOIN_FORM = { what: '"join"', shape: JOIN_KEYS };
export const LEAVE_FORM = { what: '"leave"', shape: LEAVE_KEYS };

export function readJoin(value: Value, context: ActionContext): ReadAction {
  const { nodes, problems } = context;
  const fields = new Fields(JOIN_FORM, value, problems);
  const group = fields.get('group');
  if (fields.has('source') && fields.has('exclude')) {
    fields.reportKey('exclude', 'a join takes "source" or "exclude", not both');
  }
  const lacksSource = !fields.has('source') && !fields.hasStrays;
  if (group !== undefined && isSourceSpecificGroup(group) && lacksSource) {
    fields.report('group', '232.0.0.0/8 is source-specific, so this join needs a "source"');
  }
  const excluded = fields.has('exclude') ? addressesOf(fields.validValue('exclude'), nodes) : [];
  const read = readMembership('join', fields, excluded, context);
  const qos = fields.get('qos');
  return qos === undefined ? read : withQos(read, Number(qos) || undefined);
}

export function readLeave(value: Value, context: ActionContext): ReadAction {
  const fields = new Fields(LEAVE_FORM, value, context.problems);
  const read = readMembership('leave', fields, [], context);
  if (!fields.get('qos')) return read;
  const { earlier, ...rest } = withQos(read, undefined);
  return { ...rest, action: earlier?.[0] };
}

/** The request goes before the report, so that the router can hold a new member back. */
function withQos(read: ReadAction, level: number | undefined): ReadAction {
  const { action } = read;
  if (action?.type !== 'join' && action?.type !== 'leave') return read;
  const { host: node, group, sources } = action;
  const interfaceIndex = action.interfaceIndex ?? (action.type === 'join' ? 0 : undefined);
  const call: QosCall = { type: 'qos', group, sources, level, interfaceIndex };
  const logged = { type: 'qos', group: formatAddress(group), level: level ?? null };
  const asking: CallAction = { type: 'call', node, protocol: 'multigrip', calls: [call], logged };
  return { ...read, earlier: [asking], needsProtocol: 'multigrip', qosLevel: level };
}

function readMembership(
  type: MembershipAction['type'],
  fields: Fields<typeof MEMBERSHIP_KEYS>,
  excluded: readonly Address[] | undefined,
  { nodes, links }: ActionContext,
): ReadAction {
  const actor = nodes.findHost(fields.validValue('host'), `${type} a group`);
  const group = fields.get('group');
  const sources = fields.has('source') ? addressesOf(fields.validValue('source'), nodes) : [];
  const written = Object.fromEntries(fields.written);
  const where = fields.has('link') ? readInterface(fields, actor, links) : {};
  if (!actor || group === undefined || !sources || !excluded || !where) {
    return { action: undefined, actor, written };
  }
  const action = { type, host: actor.index, group, sources, excluded, ...where };
  return { action, actor, written };
}

/** Nothing when the link has a mistake. */
function readInterface(
  fields: Fields<typeof MEMBERSHIP_KEYS>,
  host: DraftNode | undefined,
  links: Links,
): { interfaceIndex: number } | undefined {
  const isOwn = ({ ends }: DraftLink): boolean => ends.some(({ node }) => node === host);
  const link = links.find(fields.validValue('link'), isOwn);
  if (!link || !host || link.ends.some(({ node }) => !node)) return undefined;
  // A node's Ethernet interfaces come first, in the order of their links.
  const own = links.all.filter((each) => each.kind === 'ethernet' && isOwn(each));
  if (own.includes(link)) return { interfaceIndex: own.indexOf(link) };
  const choice =
    own.length > 0 ? `; its links are ${own.map(({ name }) => quote(name)).join(', ')}` : '';
  fields.report(
    'link',
    isOwn(link)
      ? `${quote(link.name)} is an ATM link, and "link" names only an Ethernet link`
      : `${quote(host.name)} is not on ${quote(link.name)}${choice}`,
  );
  return undefined;
}

/** Nothing when one of the names has a mistake. */
function addressesOf(value: Value | undefined, nodes: Nodes): Address[] | undefined {
  const names = value?.kind === 'list' ? value.items : [value];
  const addresses = names.map((name) => nodes.findHost(name, 'be a source')?.address);
  return addresses.every((address) => address !== undefined) ? [...new Set(addresses)] : undefined;
}
