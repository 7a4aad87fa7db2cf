/** The `join` and `leave` actions. */

import { z } from 'zod';
import { type Address, formatAddress, isSourceSpecificGroup } from '../../agents/core/address.js';
import { MAX_LEVELS } from '../../agents/core/diffserv.js';
import type { QosCall } from '../../agents/multigrip/calls.js';
import type { ActionContext, ReadAction } from './actions.js';
import { groupAddress } from './address-schemas.js';
import { Fields } from './fields.js';
import { reference } from './names.js';
import type { Nodes } from './nodes.js';
import type { CallAction, MembershipAction } from './plan.js';
import type { Value } from './values.js';

const EXPECTED_HOSTS = "expected a host's name, or a list of them";

const MEMBERSHIP_KEYS = {
  host: reference.describe("The host's name."),
  group: groupAddress.describe('A multicast address, such as 239.1.1.1.'),
  source: z
    .union([reference, z.array(reference).min(1, EXPECTED_HOSTS)], { error: EXPECTED_HOSTS })
    .optional()
    .describe('Only for packets from this host, or these hosts.'),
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

export function readJoin(value: Value, { nodes, problems }: ActionContext): ReadAction {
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
  const read = readMembership('join', fields, excluded, nodes);
  const qos = fields.get('qos');
  return qos === undefined ? read : withQos(read, Number(qos) || undefined);
}

export function readLeave(value: Value, { nodes, problems }: ActionContext): ReadAction {
  const fields = new Fields(LEAVE_FORM, value, problems);
  const read = readMembership('leave', fields, [], nodes);
  if (!fields.get('qos')) return read;
  const { earlier, ...rest } = withQos(read, undefined);
  return { ...rest, action: earlier?.[0] };
}

/** The request goes before the report, so that the router can hold a new member back. */
function withQos(read: ReadAction, level: number | undefined): ReadAction {
  const { action } = read;
  if (action?.type !== 'join' && action?.type !== 'leave') return read;
  const { host: node, group, sources } = action;
  const call: QosCall = { type: 'qos', group, sources, level };
  const logged = { type: 'qos', group: formatAddress(group), level: level ?? null };
  const asking: CallAction = { type: 'call', node, protocol: 'multigrip', calls: [call], logged };
  return { ...read, earlier: [asking], needsProtocol: 'multigrip', qosLevel: level };
}

function readMembership(
  type: MembershipAction['type'],
  fields: Fields<typeof MEMBERSHIP_KEYS>,
  excluded: readonly Address[] | undefined,
  nodes: Nodes,
): ReadAction {
  const actor = nodes.findHost(fields.validValue('host'), `${type} a group`);
  const group = fields.get('group');
  const sources = fields.has('source') ? addressesOf(fields.validValue('source'), nodes) : [];
  const written = Object.fromEntries(fields.written);
  if (!actor || group === undefined || !sources || !excluded) {
    return { action: undefined, actor, written };
  }
  return { action: { type, host: actor.index, group, sources, excluded }, actor, written };
}

/** Nothing when one of the names has a mistake. */
function addressesOf(value: Value | undefined, nodes: Nodes): Address[] | undefined {
  const names = value?.kind === 'list' ? value.items : [value];
  const addresses = names.map((name) => nodes.findHost(name, 'be a source')?.address);
  return addresses.every((address) => address !== undefined) ? [...new Set(addresses)] : undefined;
}
