import { formatAddress } from '../core/address.js';
import type { Decoded } from '../core/decoding.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject } from '../core/ports.js';
import type { MessageDescription } from '../core/protocol.js';
import { isDvmrp } from '../dvmrp/messages.js';
import { decodeMessage, type Message, recordCode } from './messages.js';

export const MESSAGE_TYPES: readonly string[] = ['igmp.query', 'igmp.report', 'igmp.leave'];

export function describe(packet: Ipv4Packet): Decoded<MessageDescription> {
  // They are many, and the decoder would throw an error at each.
  if (isDvmrp(packet.payload))
    return { ok: false, reason: 'unsupported', detail: 'IGMP type 0x13 (DVMRP)' };
  const decoded = decodeMessage(packet.payload);
  if (!decoded.ok) return decoded;
  const message = decoded.value;
  return { ok: true, value: { type: `igmp.${message.type}`, fields: fieldsOf(message) } };
}

function fieldsOf(message: Message): JsonObject {
  const { version } = message;
  if (message.type === 'report' && message.version === 3) {
    const records = message.records.map((record) => ({
      type: record.type,
      code: recordCode(record),
      group: formatAddress(record.group),
      sources: record.sources.map(formatAddress),
    }));
    return { version, records };
  }
  const group = formatAddress(message.group);
  if (message.type !== 'query' || version === 1) return { version, group };
  if (message.version !== 3) return { version, group, maxResponseMs: message.maxResponseMs };
  return {
    version,
    group,
    maxResponseMs: message.maxResponseMs,
    suppress: message.suppress,
    robustness: message.robustness,
    queryIntervalMs: message.queryIntervalMs,
    sources: message.sources.map(formatAddress),
  };
}
