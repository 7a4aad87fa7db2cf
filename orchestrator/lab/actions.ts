/** The timeline's actions. A new one is a row of `ACTIONS`. */
import type { Json } from '../../agents/core/ports.js';
import type { RsvpCall } from '../../agents/rsvp/calls.js';
import { DISTURB_FORM, readDisturb } from './disturb.js';
import { EXEC_FORM, type Execs, readExec } from './execs.js';
import { Fields, type Form } from './fields.js';
import { type Flows, readSend, SEND_FORM } from './flows.js';
import { LINK_VALUE_KEYS, readEndValues } from './link-values.js';
import type { Links } from './links.js';
import { JOIN_FORM, LEAVE_FORM, readJoin, readLeave } from './membership-actions.js';
import { reference } from './names.js';
import type { DraftNode, Nodes } from './nodes.js';
import type { Action } from './plan.js';
import type { Problems } from './problems.js';
import {
  RELEASE_FORM,
  RESERVE_FORM,
  readRelease,
  readReserve,
  readSetFilter,
  SET_FILTER_FORM,
} from './reservation-actions.js';
import { inputFor } from './schema-input.js';
import { parseInput } from './schema-issues.js';
import type { Value } from './values.js';

export interface ActionContext {
  readonly nodes: Nodes;
  readonly links: Links;
  readonly flows: Flows;
  readonly execs: Execs;
  readonly problems: Problems;
  readonly seed: number;
  /** Absent when the entry's time has a mistake. */
  readonly atMs: number | undefined;
}

export interface ReadAction {
  /** Absent when it has a mistake. */
  readonly action: Action | undefined;
  /** Further actions that it stands for, which come just before it. */
  readonly earlier?: readonly Action[];
  /** The node that acts, which must not have crashed. */
  readonly actor?: DraftNode;
  /** Its value with every default, as a lab would write it. */
  readonly written: Json;
  /** The key of a protocol that the actor must run. */
  readonly needsProtocol?: string | undefined;
  readonly qosLevel?: number | undefined;
  readonly rsvpCalls?: readonly RsvpCall[];
}

export interface ActionKind {
  readonly description: string;
  /** Absent when its value is just a name. */
  readonly form?: Form;
  /** It is read after all the others, since a flow may be defined further down. */
  readonly namesFlows?: boolean;
  /** The kernel engine cannot do it. */
  readonly isVirtual?: boolean;
  read(value: Value, context: ActionContext): ReadAction;
}

const SET_LINK_FORM = {
  what: '"set-link"',
  shape: { link: reference.describe("The link's name."), ...LINK_VALUE_KEYS },
  sections: ['reverse'],
};

export const ACTIONS: ReadonlyMap<string, ActionKind> = new Map<string, ActionKind>([
  ['join', { description: 'A host joins a group.', form: JOIN_FORM, read: readJoin }],
  ['leave', { description: 'A host leaves a group.', form: LEAVE_FORM, read: readLeave }],
  [
    'send',
    { description: 'A host starts a flow of UDP packets.', form: SEND_FORM, read: readSend },
  ],
  ['reserve', flowAction('A host asks RSVP for a reservation.', RESERVE_FORM, readReserve)],
  ['release', flowAction('A host gives up a reservation.', RELEASE_FORM, readRelease)],
  [
    'set-filter',
    flowAction('A host changes the flows of its DF reservation.', SET_FILTER_FORM, readSetFilter),
  ],
  ['link-down', linkAction('link-down', 'Takes down the link of this name.')],
  ['link-up', linkAction('link-up', 'Brings back the link of this name.')],
  ['set-link', { description: "Changes a link's values.", form: SET_LINK_FORM, read: readSetLink }],
  [
    'disturb',
    {
      description: "Loses, delays or reorders a link's control messages.",
      form: DISTURB_FORM,
      read: readDisturb,
      isVirtual: true,
    },
  ],
  ['crash', nodeAction('crash', 'The node of this name falls silent and forwards nothing.')],
  ['restart', nodeAction('restart', 'The crashed node of this name returns with no state.')],
  ['exec', { description: 'A node starts a program.', form: EXEC_FORM, read: readExec }],
]);

function flowAction(description: string, form: Form, read: ActionKind['read']): ActionKind {
  return { description, form, read, namesFlows: true };
}

function linkAction(type: 'link-down' | 'link-up', description: string): ActionKind {
  const read = (value: Value, { links, problems }: ActionContext): ReadAction => {
    const link = links.find(asName(value, problems));
    return { action: link && { type, link: link.index }, written: link?.name ?? null };
  };
  return { description, read };
}

function nodeAction(type: 'crash' | 'restart', description: string): ActionKind {
  const read = (value: Value, { nodes, problems }: ActionContext): ReadAction => {
    const actor = nodes.find(asName(value, problems));
    return { action: actor && { type, node: actor.index }, actor, written: actor?.name ?? null };
  };
  return { description, read };
}

function readSetLink(value: Value, { links, problems }: ActionContext): ReadAction {
  const fields = new Fields(SET_LINK_FORM, value, problems);
  const link = links.find(fields.validValue('link'));
  const ends = readEndValues(fields, link?.ends.length ?? 0, problems);
  if (link?.kind === 'atm' && fields.has('mtu')) {
    fields.reportKey('mtu', 'the MTU of an ATM link cannot change: its circuits have agreed on it');
  }
  const isIdle = ![...Object.keys(LINK_VALUE_KEYS), 'reverse'].some((key) => fields.has(key));
  if (isIdle && !fields.hasStrays) {
    fields.reportWhole('"set-link" needs a value to change, such as "delay" or "loss"');
  }
  return {
    action: link && { type: 'set-link', link: link.index, mtu: fields.get('mtu'), ends },
    written: Object.fromEntries(fields.written),
  };
}

function asName(value: Value, problems: Problems): Value | undefined {
  return parseInput(reference, inputFor(reference, value, problems), value, problems) && value;
}
