/** The `packets` check, which counts control messages. */
import { z } from 'zod';
import type { Protocol } from '../../agents/core/protocol.js';
import { BUILT_IN, type Registry } from '../plugins/registry.js';
import { COMMON_KEYS, count } from './check-keys.js';
import type { CheckContext, Draft, PlacedWindow, WindowedKind } from './checks.js';
import type { Fields } from './fields.js';
import { reference } from './names.js';
import type { PacketsCheck } from './plan.js';
import { readWhere } from './where.js';
import { quote, unknownWord } from './words.js';

const PACKETS_KEYS = {
  type: messageTypeAmong(BUILT_IN.protocols),
  link: reference.optional().describe('Count only on this link.'),
  from: reference.optional().describe('Count only what this node put on a link.'),
  min: count.describe('The fewest. With neither bound, it is 1.'),
  max: count.describe('The most.'),
  ...COMMON_KEYS,
};

/** The types that it can count depend on the lab's plugins. */
export function packetsKind({ protocols }: Registry): WindowedKind {
  const shape = { ...PACKETS_KEYS, type: messageTypeAmong(protocols) };
  return {
    description: 'How many control messages of a type were on the wire.',
    form: { what: '"packets"', shape, sections: ['where'] },
    read: readPackets,
  };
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
