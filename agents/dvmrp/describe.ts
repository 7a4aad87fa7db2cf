import { formatAddress } from '../core/address.js';
import type { Decoded } from '../core/decoding.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import {
  ADDRESS,
  type FieldTypes,
  listOf,
  mapOf,
  NUMBER,
  oneOf,
  optional,
} from '../core/message-fields.js';
import type { JsonObject } from '../core/ports.js';
import type { MessageDescription } from '../core/protocol.js';
import { INTERFACE_FLAG } from './formats/neighbours.js';
import { CAPABILITY, decodeDvmrp, type Message } from './messages.js';

const VERSION = { majorVersion: NUMBER, minorVersion: NUMBER };
const SUBJECT = {
  ...VERSION,
  source: ADDRESS,
  group: ADDRESS,
  ...optional({ maskLength: NUMBER }),
};
const CAPABLE = { ...VERSION, capabilities: listOf(oneOf(Object.keys(CAPABILITY))) };

export const DVMRP_FIELDS: Readonly<Record<`dvmrp.${Message['type']}`, FieldTypes>> = {
  'dvmrp.probe': { ...CAPABLE, generationId: NUMBER, neighbours: listOf(ADDRESS) },
  'dvmrp.report': {
    ...VERSION,
    routes: listOf(mapOf({ network: ADDRESS, maskLength: NUMBER, metric: NUMBER })),
  },
  'dvmrp.prune': { ...SUBJECT, lifetimeSeconds: NUMBER },
  'dvmrp.graft': SUBJECT,
  'dvmrp.graft-ack': SUBJECT,
  'dvmrp.ask-neighbours': VERSION,
  'dvmrp.neighbours': {
    ...CAPABLE,
    interfaces: listOf(
      mapOf({
        address: ADDRESS,
        metric: NUMBER,
        threshold: NUMBER,
        flags: listOf(oneOf(Object.keys(INTERFACE_FLAG))),
        neighbours: listOf(ADDRESS),
      }),
    ),
  },
};

export function describe(packet: Ipv4Packet): Decoded<MessageDescription> {
  const decoded = decodeDvmrp(packet.payload);
  if (!decoded.ok) return decoded;
  const { type, majorVersion, minorVersion } = decoded.value;
  const fields = { majorVersion, minorVersion, ...fieldsOf(decoded.value) };
  return { ok: true, value: { type: `dvmrp.${type}`, fields } };
}

function fieldsOf(message: Message): JsonObject {
  switch (message.type) {
    case 'probe':
      return {
        capabilities: namesOfBits(message.capabilities, CAPABILITY),
        generationId: message.generationId,
        neighbours: message.neighbours.map(formatAddress),
      };
    case 'report':
      return {
        routes: message.routes.map(({ network, metric }) => ({
          network: formatAddress(network.address),
          maskLength: network.length,
          metric,
        })),
      };
    case 'prune':
    case 'graft':
    case 'graft-ack':
      return {
        source: formatAddress(message.source),
        group: formatAddress(message.group),
        maskLength: message.maskLength,
        ...(message.type === 'prune' && { lifetimeSeconds: message.lifetimeSeconds }),
      };
    case 'ask-neighbours':
      return {};
    case 'neighbours':
      return {
        capabilities: namesOfBits(message.capabilities, CAPABILITY),
        interfaces: message.interfaces.map((listed) => ({
          ...listed,
          address: formatAddress(listed.address),
          flags: namesOfBits(listed.flags, INTERFACE_FLAG),
          neighbours: listed.neighbours.map(formatAddress),
        })),
      };
  }
}

function namesOfBits(bits: number, named: Readonly<Record<string, number>>): string[] {
  return Object.entries(named).flatMap(([name, bit]) => (bits & bit ? [name] : []));
}
