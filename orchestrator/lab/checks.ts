/** The kinds of check. A new one is a row of `CHECKS`. */
import { z } from 'zod';
import { formatAddress, isMulticast } from '../../agents/core/address.js';
import type { Protocol } from '../../agents/core/protocol.js';
import { NOT_A_MEMBER, wantsSource } from '../../agents/core/source-filter.js';
import { formatTime, time } from '../../agents/core/units.js';
import type { EngineName } from '../engines/engine.js';
import { BUILT_IN, type Registry } from '../plugins/registry.js';
import { COMMON_KEYS } from './check-keys.js';
import { CIRCUIT_KEYS, readCircuit } from './circuit-check.js';
import { EXEC_CHECK_FORM } from './exec-check.js';
import type { Fields, Form } from './fields.js';
import type { DraftFlow } from './flows.js';
import { NO_LEAK_KEYS, readNoLeak, readNoLoop } from './invariant-checks.js';
import type { Links } from './links.js';
import { filterAfter } from './membership.js';
import { reference } from './names.js';
import type { DraftNode, Nodes } from './nodes.js';
import type {
  DeliveryCheck,
  PacketsCheck,
  PlannedCheck,
  PlannedFlow,
  TreeCheck,
  Window,
} from './plan.js';
import type { Problems } from './problems.js';
import type { LabProtocols } from './protocols.js';
import { RESERVED_KEYS, readReserved, readTold, TOLD_KEYS } from './reservation-checks.js';
import type { RunEnd, Timeline } from './timeline.js';
import { DSCP_KEYS, readDscp, readStatistics, STATISTICS_KEYS } from './traffic-checks.js';
import type { Place } from './values.js';
import { readWhere } from './where.js';
import { quote, unknownWord } from './words.js';

export interface CheckContext {
  readonly nodes: Nodes;
  readonly links: Links;
  readonly timeline: Timeline;
  readonly runEnd: RunEnd | undefined;
  readonly protocols: LabProtocols;
  readonly registry: Registry;
  /** Absent when the lab is only checked. */
  readonly engine: EngineName | undefined;
  readonly problems: Problems;
}

export type PlacedWindow = Window & { readonly place: Place };

/** A check with its default name. */
export type Draft<Check> = Check extends unknown ? Omit<Check, 'during'> : never;

export type CheckKind = WindowedKind | { readonly description: string; readonly form: Form };

/** A check that `during` can narrow. */
export interface WindowedKind {
  readonly description: string;
  readonly form: Form<typeof COMMON_KEYS>;
  /** Gets the fields of its own form, and gives nothing when they have a mistake. */
  read(
    fields: Fields<typeof COMMON_KEYS>,
    during: PlacedWindow | undefined,
    context: CheckContext,
  ): Draft<PlannedCheck> | undefined;
}

const count = z.int().min(0).optional();
const flowName = reference.describe("The flow's name.");

const DELIVERY_KEYS = {
  flow: flowName,
  host: reference.describe('The receiving host.'),
  'max-lost': count.describe('Packets sent while the host was a member, and never received.'),
  'max-duplicates': count.describe('Copies received beyond the first of each packet.'),
  'min-received': count.describe('The fewest distinct packets received.'),
  'max-received': count.describe('The most distinct packets received.'),
  'max-delay': time.optional().describe('The longest time from sending to receiving.'),
  ...COMMON_KEYS,
};
const DELIVERY_BOUNDS = Object.keys(DELIVERY_KEYS).filter((key) => /^(min|max)-/.test(key));

const TREE_KEYS = {
  flow: flowName,
  links: z.array(reference).optional().describe('The names of all the links that carry it.'),
  avoids: z
    .array(reference)
    .min(1)
    .optional()
    .describe('In place of "links": some links that do not carry it.'),
  ...COMMON_KEYS,
};

const PACKETS_KEYS = {
  type: messageTypeAmong(BUILT_IN.protocols),
  link: reference.optional().describe('Count only on this link.'),
  from: reference.optional().describe('Count only what this node put on a link.'),
  min: count.describe('The fewest. With neither bound, it is 1.'),
  max: count.describe('The most.'),
  ...COMMON_KEYS,
};

export const CHECKS: ReadonlyMap<string, CheckKind> = new Map<string, CheckKind>([
  [
    'delivery',
    {
      description: 'What a host received of a flow. With no bound: none lost, none duplicated.',
      form: { what: '"delivery"', shape: DELIVERY_KEYS },
      read: readDelivery,
    },
  ],
  [
    'tree',
    {
      description: 'Exactly these links carried the flow natively.',
      form: { what: '"tree"', shape: TREE_KEYS },
      read: readTree,
    },
  ],
  ['packets', packetsKind(BUILT_IN)],
  [
    'reserved',
    {
      description: 'The total reserved towards a neighbour, read back from traffic control.',
      form: { what: '"reserved"', shape: RESERVED_KEYS },
      read: readReserved,
    },
  ],
  [
    'told',
    {
      description: "The last answer to a host's reservation: confirmed, or refused and why.",
      form: { what: '"told"', shape: TOLD_KEYS },
      read: readTold,
    },
  ],
  [
    'dscp',
    {
      description: "The code point of some flows' packets on a link.",
      form: { what: '"dscp"', shape: DSCP_KEYS },
      read: readDscp,
    },
  ],
  [
    'statistics',
    {
      description: 'The loss ratio and mean delay of some flows together, at one host or at all.',
      form: { what: '"statistics"', shape: STATISTICS_KEYS },
      read: readStatistics,
    },
  ],
  [
    'circuit',
    {
      description: 'The reserved circuits of an ATM cloud, read back from its switches.',
      form: { what: '"circuit"', shape: CIRCUIT_KEYS },
      read: readCircuit,
    },
  ],
  [
    'no-loop',
    {
      description: 'No packet goes round within "during". At other times, one may.',
      form: { what: '"no-loop"', shape: COMMON_KEYS },
      read: readNoLoop,
    },
  ],
  [
    'no-leak',
    {
      description: 'No table of an agent or a data plane has more rows than at time zero.',
      form: { what: '"no-leak"', shape: NO_LEAK_KEYS },
      read: readNoLeak,
    },
  ],
  [
    'exec',
    {
      description: "A program's exit status and output. With no bound: it exited with 0.",
      form: EXEC_CHECK_FORM,
    },
  ],
]);

/** The types that it can count depend on the lab's plugins. */
export function packetsKind({ protocols }: Registry): WindowedKind {
  const shape = { ...PACKETS_KEYS, type: messageTypeAmong(protocols) };
  return {
    description: 'How many control messages of a type were on the wire.',
    form: { what: '"packets"', shape, sections: ['where'] },
    read: readPackets,
  };
}

function readDelivery(
  fields: Fields<typeof DELIVERY_KEYS>,
  during: PlacedWindow | undefined,
  { nodes, timeline, problems }: CheckContext,
): Draft<DeliveryCheck> | undefined {
  const flow = timeline.flows.find(fields.validValue('flow'));
  const host = nodes.findHost(fields.validValue('host'), 'receive a flow');
  const [minReceived, maxReceived] = [fields.get('min-received'), fields.get('max-received')];
  if (minReceived !== undefined && maxReceived !== undefined && minReceived > maxReceived) {
    fields.report(
      'min-received',
      `"min-received" is above "max-received", which is ${maxReceived}`,
    );
  }
  if (flow === undefined || host === undefined) return undefined;

  if (!fields.has('max-received') && !fields.hasStrays) {
    const reason = flow.planned && whyNotAReceiver(host, flow.planned, timeline);
    const remedy = 'to check that it gets nothing, write "max-received: 0"';
    if (reason !== undefined) fields.report('host', `${quote(host.name)} ${reason}; ${remedy}`);
    reportWindowWithoutFlow(during, flow, problems);
  }
  if (!DELIVERY_BOUNDS.some((key) => fields.has(key))) {
    fields.written.set('max-lost', 0).set('max-duplicates', 0);
  }
  return {
    type: 'delivery',
    name: `${flow.name} ${maxReceived === 0 ? 'does not reach' : 'reaches'} ${host.name}`,
    flow: flow.index,
    host: host.index,
    maxLost: fields.get('max-lost'),
    maxDuplicates: fields.get('max-duplicates'),
    minReceived,
    maxReceived,
    maxDelayMs: fields.get('max-delay'),
  };
}

function whyNotAReceiver(
  host: DraftNode,
  flow: PlannedFlow,
  timeline: Timeline,
): string | undefined {
  if (!isMulticast(flow.destination)) {
    const isDestination = host.address === undefined || host.address === flow.destination;
    return isDestination ? undefined : `is not where ${quote(flow.name)} goes`;
  }
  if (!timeline.isWhole('join')) return undefined;
  let filter = NOT_A_MEMBER;
  let joins = false;
  for (const action of timeline.membershipsOf(host.index)) {
    if (action.group !== flow.destination) continue;
    filter = filterAfter(filter, action);
    joins ||= action.type === 'join';
    if (wantsSource(filter, flow.source)) return undefined;
  }
  const forSource = joins ? ` for the source of ${quote(flow.name)}` : '';
  return `never joins ${formatAddress(flow.destination)}${forSource}`;
}

function reportWindowWithoutFlow(
  during: PlacedWindow | undefined,
  { name, planned, endMs }: DraftFlow,
  problems: Problems,
): void {
  if (during === undefined || planned === undefined || endMs === undefined) return;
  if (during.untilMs > planned.startMs && during.fromMs < endMs) return;
  const span = `${formatTime(planned.startMs)} to ${formatTime(endMs)}`;
  problems.add(during.place, `this window misses ${quote(name)}, which is sent from ${span}`);
}

function readTree(
  fields: Fields<typeof TREE_KEYS>,
  during: PlacedWindow | undefined,
  { links, timeline, problems }: CheckContext,
): Draft<TreeCheck> | undefined {
  const flow = timeline.flows.find(fields.validValue('flow'));
  const avoids = fields.has('avoids');
  if (!avoids) fields.require('links');
  else if (fields.has('links'))
    fields.reportKey('avoids', 'a tree has "links" or "avoids", not both');
  const list = fields.validValue(avoids ? 'avoids' : 'links');
  const indexes = new Set<number>();
  for (const item of list?.kind === 'list' ? list.items : []) {
    const link = links.find(item);
    if (link === undefined) continue;
    if (indexes.has(link.index)) problems.add(item.place, `${quote(link.name)} is listed twice`);
    indexes.add(link.index);
  }
  if (flow === undefined) return undefined;
  // After a flow's end its packets may still be on their way, so only an early window is empty.
  if (during !== undefined && during.untilMs <= (flow.planned?.startMs ?? 0)) {
    reportWindowWithoutFlow(during, flow, problems);
  }
  const course = indexes.size === 0 ? 'crosses no link' : 'follows its tree';
  const name = `${flow.name} ${avoids ? 'keeps off some links' : course}`;
  return { type: 'tree', name, flow: flow.index, links: [...indexes], avoids };
}

function readPackets(
  fields: Fields<typeof PACKETS_KEYS>,
  _during: PlacedWindow | undefined,
  context: CheckContext,
): Draft<PacketsCheck> | undefined {
  const { nodes, links, protocols } = context;
  const link = links.find(fields.validValue('link'));
  const from = nodes.find(fields.validValue('from'));
  const isElsewhere = link?.ends.every(({ node }) => node !== undefined && node !== from);
  if (link !== undefined && from !== undefined && link.ends.length > 0 && isElsewhere) {
    fields.report('from', `${quote(from.name)} is not on the link ${quote(link.name)}`);
  }
  if (!fields.has('min') && !fields.has('max')) fields.written.set('min', 1);
  const [min, max] = [fields.get('min'), fields.get('max')];
  if (min !== undefined && max !== undefined && min > max) {
    fields.report('min', `"min" is above "max", which is ${max}`);
  }

  const messageType = fields.get('type');
  if (messageType === undefined) return undefined;
  const senders = protocols.available.filter(({ messageTypes }) =>
    messageTypes.includes(messageType),
  );
  if (senders[0] && !senders.some(({ key }) => protocols.running.has(key))) {
    fields.report('type', `no node runs ${senders[0].key}, so there can be no ${messageType}`);
  }
  const conditions = fields.value('where');
  const where = conditions && readWhere(conditions, messageType, context);
  if (where) fields.written.set('where', where.written);
  const words = [
    max === 0 && 'no',
    messageType,
    from && `from ${from.name}`,
    link && `on ${link.name}`,
    where && `with ${where.filter.text}`,
  ];
  const name = words.filter(Boolean).join(' ');
  return {
    type: 'packets',
    name,
    messageType,
    link: link?.index,
    from: from?.index,
    where: where?.filter,
    min,
    max,
  };
}

function messageTypeAmong(protocols: readonly Protocol[]): z.ZodType<string> {
  const types = [...new Set(protocols.flatMap(({ messageTypes }) => messageTypes))];
  const error = ({ input }: { readonly input?: unknown }): string | undefined => {
    if (typeof input !== 'string') return undefined;
    const protocolKey = input.toLowerCase().split('.')[0];
    const ofProtocol = protocols.find(({ key }) => key === protocolKey)?.messageTypes;
    return unknownWord('message type', input, ofProtocol ?? types);
  };
  return z.enum(types, { error }).describe('The type of control message.');
}
