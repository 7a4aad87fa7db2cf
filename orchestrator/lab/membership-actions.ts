/** The `join` and `leave` actions. */
import { z } from 'zod';
import { type Address, isSourceSpecificGroup } from '../../agents/core/address.js';
import type { ActionContext, ReadAction } from './actions.js';
import { groupAddress } from './address-schemas.js';
import { Fields } from './fields.js';
import { reference } from './names.js';
import type { Nodes } from './nodes.js';
import { NOT_YET_SUPPORTED } from './not-yet-supported.js';
import type { MembershipAction } from './plan.js';
import type { Value } from './values.js';

const EXPECTED_HOSTS = "expected a host's name, or a list of them";

const LEAVE_KEYS = {
  host: reference.describe("The host's name."),
  group: groupAddress.describe('A multicast address, such as 239.1.1.1.'),
  source: z
    .union([reference, z.array(reference).min(1, EXPECTED_HOSTS)], { error: EXPECTED_HOSTS })
    .optional()
    .describe('Only for packets from this host, or these hosts.'),
};

const JOIN_KEYS = {
  ...LEAVE_KEYS,
  exclude: z
    .union([reference, z.array(reference)], { error: EXPECTED_HOSTS })
    .optional()
    .describe('For packets from all but these hosts.'),
};

const notYet = NOT_YET_SUPPORTED.membership;
export const JOIN_FORM = { what: '"join"', shape: JOIN_KEYS, notYet };
export const LEAVE_FORM = { what: '"leave"', shape: LEAVE_KEYS, notYet };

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
  return readMembership('join', fields, excluded, nodes);
}

export function readLeave(value: Value, { nodes, problems }: ActionContext): ReadAction {
  return readMembership('leave', new Fields(LEAVE_FORM, value, problems), [], nodes);
}

function readMembership(
  type: MembershipAction['type'],
  fields: Fields<typeof LEAVE_KEYS>,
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
