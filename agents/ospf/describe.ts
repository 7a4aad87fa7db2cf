/** Packets as checks and people read them. */
import { formatAddress } from '../core/address.js';
import type { Decoded } from '../core/decoding.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import {
  ADDRESS,
  type FieldTypes,
  FLAG,
  listOf,
  mapOf,
  NUMBER,
  oneOf,
  optional,
} from '../core/message-fields.js';
import type { JsonObject } from '../core/ports.js';
import type { MessageDescription } from '../core/protocol.js';
import { hasGoodFletcher } from './formats/fletcher.js';
import {
  LS_TYPE,
  type Lsa,
  type LsaHeader,
  type LsaName,
  OPTION,
  ROUTER_FLAG,
} from './formats/lsa.js';
import { decodeOspf, type OspfMessage } from './messages.js';

const LS_TYPES = Object.keys(LS_TYPE);
const LINK_TYPES = ['point-to-point', 'transit', 'stub', 'virtual'];

const COMMON = { routerId: ADDRESS, area: NUMBER, authenticationType: NUMBER };
const OPTIONS = { options: NUMBER, multicast: FLAG };
/** The other assigned types are those of external attributes, NSSAs and opaque LSAs. */
const LS_TYPE_WORDS = [...LS_TYPES, ...[7, 8, 9, 10, 11].map((code) => wordFor(code, LS_TYPES))];
const NAME = { type: oneOf(LS_TYPE_WORDS), id: ADDRESS, advertisingRouter: ADDRESS };
const HEADER = { ...NAME, ...OPTIONS, age: NUMBER, sequence: NUMBER, checksum: NUMBER };
/** An update may hold LSAs of any types. `metric` is not optional, since it is easily taken for a link's. */
const BODY = optional({
  border: FLAG,
  external: FLAG,
  wildCard: FLAG,
  links: listOf(mapOf({ type: oneOf(LINK_TYPES), id: ADDRESS, data: ADDRESS, metric: NUMBER })),
  mask: ADDRESS,
  routers: listOf(ADDRESS),
  vertices: listOf(mapOf({ type: oneOf(['router', 'network']), id: ADDRESS })),
});

export const OSPF_FIELDS: Readonly<Record<string, FieldTypes>> = {
  'ospf.hello': {
    ...COMMON,
    ...OPTIONS,
    mask: ADDRESS,
    helloSeconds: NUMBER,
    deadSeconds: NUMBER,
    priority: NUMBER,
    designatedRouter: ADDRESS,
    backupRouter: ADDRESS,
    neighbours: listOf(ADDRESS),
  },
  'ospf.database-description': {
    ...COMMON,
    ...OPTIONS,
    mtu: NUMBER,
    initial: FLAG,
    more: FLAG,
    master: FLAG,
    sequence: NUMBER,
    lsas: listOf(mapOf(HEADER)),
  },
  'ospf.ls-request': { ...COMMON, lsas: listOf(mapOf(NAME)) },
  'ospf.ls-update': { ...COMMON, lsas: listOf(mapOf({ ...HEADER, ...BODY, metric: NUMBER })) },
  'ospf.ls-ack': { ...COMMON, lsas: listOf(mapOf(HEADER)) },
};

export function describeOspf({ payload }: Ipv4Packet): Decoded<MessageDescription> {
  const decoded = decodeOspf(payload);
  if (!decoded.ok) return decoded;
  const { routerId, areaId: area, authenticationType, message } = decoded.value;
  if (message.type === 'ls-update' && !message.lsas.every(({ bytes }) => hasGoodFletcher(bytes))) {
    return { ok: false, reason: 'bad-checksum', detail: "an LSA's checksum is wrong" };
  }
  const common = { routerId: formatAddress(routerId), area, authenticationType };
  const fields = { ...common, ...describeMessage(message) };
  return { ok: true, value: { type: `ospf.${message.type}`, fields } };
}

export function describeName({ type, id, advertisingRouter }: LsaName): JsonObject {
  return {
    type: wordFor(type, LS_TYPES),
    id: formatAddress(id),
    advertisingRouter: formatAddress(advertisingRouter),
  };
}

function describeLsa({ header, body }: Lsa): JsonObject {
  return Object.assign(describeHeader(header), describeBody(body));
}

function describeMessage(message: OspfMessage): JsonObject {
  switch (message.type) {
    case 'hello':
      return {
        ...describeOptions(message.options),
        mask: formatAddress(message.mask),
        helloSeconds: message.helloSeconds,
        deadSeconds: message.deadSeconds,
        priority: message.priority,
        designatedRouter: formatAddress(message.designatedRouter),
        backupRouter: formatAddress(message.backupRouter),
        neighbours: message.neighbours.map(formatAddress),
      };
    case 'database-description': {
      const { options, mtu, initial, more, master, sequence } = message;
      const lsas = message.headers.map(describeHeader);
      return { ...describeOptions(options), mtu, initial, more, master, sequence, lsas };
    }
    case 'ls-request':
      return { lsas: message.names.map(describeName) };
    case 'ls-update':
      return { lsas: message.lsas.map(describeLsa) };
    case 'ls-ack':
      return { lsas: message.headers.map(describeHeader) };
  }
}

function describeHeader(header: LsaHeader): JsonObject {
  const { type, id, advertisingRouter } = describeName(header);
  const { options, multicast } = describeOptions(header.options);
  const { age, sequence, checksum } = header;
  return {
    type,
    id,
    advertisingRouter,
    options,
    multicast,
    age,
    sequence: sequence >>> 0,
    checksum,
  };
}

function describeOptions(options: number): JsonObject {
  return { options, multicast: (options & OPTION.multicast) !== 0 };
}

function describeBody(body: Lsa['body']): JsonObject {
  switch (body.kind) {
    case 'router':
      return {
        border: (body.flags & ROUTER_FLAG.border) !== 0,
        external: (body.flags & ROUTER_FLAG.external) !== 0,
        wildCard: (body.flags & ROUTER_FLAG.wildCard) !== 0,
        links: body.links.map(({ type, id, data, metric }) => ({
          type: wordFor(type, LINK_TYPES),
          id: formatAddress(id),
          data: formatAddress(data),
          metric,
        })),
      };
    case 'network':
      return { mask: formatAddress(body.mask), routers: body.routers.map(formatAddress) };
    case 'summary':
    case 'asbr-summary':
      return { mask: formatAddress(body.mask), metric: body.metric };
    case 'group-membership':
      return {
        vertices: body.vertices.map(({ type, id }) => ({
          type: wordFor(type, LS_TYPES),
          id: formatAddress(id),
        })),
      };
    case 'unread':
      return {};
  }
}

/** Codes count from 1. */
function wordFor(code: number, words: readonly string[]): string {
  return words[code - 1] ?? `type-${code}`;
}
