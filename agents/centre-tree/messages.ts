/** The messages. The report gives no formats: `docs/centre-tree.md` documents these. */
import { type Address, address } from '../core/address.js';
import { ByteReader, ByteWriter } from '../core/bytes.js';
import { internetChecksum, storeChecksum } from '../core/checksum.js';
import { type Decoded, decoding, Undecodable } from '../core/decoding.js';
import type { FieldTypes } from '../core/message-fields.js';
import type { Packets } from '../core/ports.js';
import type { MessageDescription } from '../core/protocol.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import {
  flag,
  ipAddress,
  list,
  type RecordFormat,
  record,
  routedGroup,
  uint16,
  uint32,
  type ValueOf,
} from './formats.js';

/** Both are set aside for experiments (RFC 4727 2.3 and 2.4.2). */
export const CENTRE_TREE_PROTOCOL = 253;
export const ALL_ON_LINK: Address = address('224.0.0.254');

const VERSION = 1;
const CHECKSUM_OFFSET = 2;

/** A router, and the subnet that it sends on. That is zero where a route ends at a router. */
const HOP = record({ router: ipAddress, link: ipAddress });
const ROUTE = list(HOP);

/** On the clock of the interaction, which matters only for telling whether two turns overlap. */
const TURN = record({ fromMs: uint32, untilMs: uint32 });

const REGISTRATION = record({
  group: routedGroup,
  receives: flag,
  bytesPerSecond: uint32,
  turns: list(TURN),
});

const SENDER = record({
  group: routedGroup,
  source: ipAddress,
  bytesPerSecond: uint32,
  turns: list(TURN),
});

const TREE = { group: routedGroup, set: uint16, centre: ipAddress };

const CRITICAL_SET = record({
  ...TREE,
  concurrent: uint16,
  senders: list(record({ source: ipAddress, bytesPerSecond: uint32 })),
});

/** Its bandwidths are in bytes a second. */
const LINK = record({
  link: ipAddress,
  cost: uint32,
  reservable: uint32,
  unreserved: uint32,
  neighbours: list(ipAddress),
});

export const ADVERT = record({
  router: ipAddress,
  sequence: uint32,
  stamp: uint16,
  domain: uint16,
  links: list(LINK),
  senders: list(SENDER),
  groups: list(ipAddress),
  schedules: flag,
  sets: list(CRITICAL_SET),
});

const MATCH = { scheduler: ipAddress, match: uint32 };
const JOIN = { ...TREE, holdTimeSeconds: uint16 };
const NEIGHBOURS = { ...TREE, from: ipAddress, to: ipAddress, senders: list(ipAddress) };

/** In the order of their type codes, from 1. */
const BODIES = {
  hello: record({ router: ipAddress, holdTimeSeconds: uint16, digest: uint32 }),
  adverts: record({ adverts: list(ADVERT) }),
  register: record({ serial: uint16, holdTimeSeconds: uint16, groups: list(REGISTRATION) }),
  'register-ack': record({ host: ipAddress, serial: uint16 }),
  match: record({ ...MATCH, partner: ipAddress, bothWays: flag }),
  probe: record({
    ...MATCH,
    target: ipAddress,
    bothWays: flag,
    next: ipAddress,
    cost: uint32,
    route: ROUTE,
    firstCost: uint32,
    firstRoute: ROUTE,
  }),
  echo: record({ ...MATCH, hop: uint16, route: ROUTE }),
  winner: record({ ...MATCH, winner: ipAddress }),
  'sender-join': record({ ...JOIN, source: ipAddress, hop: uint16, route: ROUTE }),
  'sender-ack': record({ ...TREE, source: ipAddress, hop: uint16, route: ROUTE }),
  'receiver-join': record({ ...JOIN, router: ipAddress, link: ipAddress }),
  'receiver-ack': record({
    ...JOIN,
    router: ipAddress,
    hop: uint16,
    route: ROUTE,
    modified: list(ipAddress),
  }),
  'build-state': record(NEIGHBOURS),
  prune: record(NEIGHBOURS),
};

export type MessageType = keyof typeof BODIES;
export type Body<Type extends MessageType> = ValueOf<(typeof BODIES)[Type]>;
export type Message<Type extends MessageType = MessageType> = {
  [Each in Type]: { readonly type: Each; readonly body: Body<Each> };
}[Type];

export type Hop = ValueOf<typeof HOP>;
export type Route = readonly Hop[];
export type Turn = ValueOf<typeof TURN>;
export type Registration = ValueOf<typeof REGISTRATION>;
export type Sender = ValueOf<typeof SENDER>;
export type CriticalSet = ValueOf<typeof CRITICAL_SET>;
export type TreeId = Pick<CriticalSet, 'group' | 'set' | 'centre'>;
export type AdvertisedLink = ValueOf<typeof LINK>;
export type Advert = ValueOf<typeof ADVERT>;

const FORMATS: { readonly [Type in MessageType]: RecordFormat<Body<Type>> } = BODIES;
const TYPES = Object.keys(BODIES).filter((key): key is MessageType => key in BODIES);

export const MESSAGE_FIELDS: Readonly<Record<string, FieldTypes>> = Object.fromEntries(
  TYPES.map((type) => [`centre-tree.${type}`, Object.fromEntries(BODIES[type].fieldType.fields)]),
);

export function encodeMessage<Type extends MessageType>(message: Message<Type>): Uint8Array {
  const writer = new ByteWriter().uint8(VERSION).uint8(TYPES.indexOf(message.type) + 1);
  FORMATS[message.type].write(writer.uint16(0), message.body);
  const bytes = writer.finish();
  storeChecksum(bytes, CHECKSUM_OFFSET);
  return bytes;
}

export function decodeMessage(bytes: Uint8Array): Decoded<Message> {
  return decoding(() => {
    const reader = new ByteReader(bytes);
    const [version, code] = [reader.uint8(), reader.uint8()];
    const type = version === VERSION ? TYPES[code - 1] : undefined;
    if (!type) throw new Undecodable('unsupported', `version ${version}, type ${code}`);
    reader.skip(2);
    if (internetChecksum(bytes) !== 0) throw new Undecodable('bad-checksum', `in a ${type}`);
    const message = readBody(type, reader);
    if (reader.remaining > 0) {
      throw new Undecodable('bad-length', `${reader.remaining} bytes after a ${type}`);
    }
    checkRoute(message);
    return message;
  });
}

function checkRoute({ type, body }: Message): void {
  if (!('hop' in body)) return;
  const { route, hop } = body;
  // A receiver's join-ACK may go one step further, onto the LAN of the router that asked.
  const lastHop = type === 'receiver-ack' ? route.length : route.length - 1;
  if (route.length === 0 || hop > lastHop) {
    throw new Undecodable('bad-value', `hop ${hop} of a route of ${route.length}`);
  }
  if (new Set(route.map(({ router }) => router)).size < route.length) {
    throw new Undecodable('bad-value', 'a route that passes a router twice');
  }
}

function readBody<Type extends MessageType>(type: Type, reader: ByteReader): Message<Type> {
  return { type, body: FORMATS[type].read(reader) };
}

export function describeMessage<Type extends MessageType>(
  message: Message<Type>,
): MessageDescription {
  return { type: `centre-tree.${message.type}`, fields: FORMATS[message.type].show(message.body) };
}

export function sendOnLink(packets: Packets, interfaceIndex: number, message: Message): void {
  packets.send({
    interfaceIndex,
    destination: ALL_ON_LINK,
    protocol: CENTRE_TREE_PROTOCOL,
    ttl: 1,
    tos: CONTROL_TOS,
    payload: encodeMessage(message),
  });
}
