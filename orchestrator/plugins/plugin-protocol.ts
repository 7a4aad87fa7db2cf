/** Gives a plugin's protocol the form of our own, and the promises that ours keep. */
import { z } from 'zod';
import type { Decoded } from '../../agents/core/decoding.js';
import type { Ipv4Packet } from '../../agents/core/ipv4.js';
import type { NodePorts } from '../../agents/core/ports.js';
import type { MessageDescription, Protocol } from '../../agents/core/protocol.js';
import { PROTOCOLS } from '../../agents/registry.js';
import type { Protocol as PluginProtocol } from '../api/plugin-types.js';
import { describeThrown } from './thrown.js';

const DECODED = z.discriminatedUnion('ok', [
  z.object({
    ok: z.literal(true),
    value: z.object({ type: z.string(), fields: z.record(z.string(), z.json().optional()) }),
  }),
  z.object({ ok: z.literal(false), reason: z.string(), detail: z.string() }),
]);

export function isOurMessageType(type: string): boolean {
  return PROTOCOLS.some(({ messageTypes }) => messageTypes.includes(type));
}

/** Its other members stay, so that a changed copy of one of ours works as the original does. */
export function asOwnProtocol(protocol: PluginProtocol): Protocol {
  const messageTypes = Object.keys(protocol.messageFields ?? {});
  const asOurs: Pick<Protocol, 'createAgent'> = protocol;
  return {
    ...protocol,
    alwaysOn: false,
    messageTypes,
    defaults: (timers) => protocol.defaults?.(timers) ?? {},
    settings: (names) => protocol.settings(names).refine(isPlainData, NOT_PLAIN_DATA),
    describe: protocol.describe && ((packet) => describeSafely(protocol, messageTypes, packet)),
    createAgent: (ports, ...rest) =>
      asOurs.createAgent({ ...ports, events: withPlainEvents(ports.events) }, ...rest),
  };
}

/** Events are written later, when one that JSON cannot hold could no longer be laid to its agent. */
function withPlainEvents(events: NodePorts['events']): NodePorts['events'] {
  return { ...events, emit: (event) => events.emit(JSON.parse(JSON.stringify(event))) };
}

export const NOT_PLAIN_DATA = "the plugin's schema must make plain data of these settings";

/** A plan crosses to other threads and processes. */
export function isPlainData(settings: unknown): boolean {
  try {
    structuredClone(settings);
    return true;
  } catch {
    return false;
  }
}

/** A decoder's own fault shows as a malformed message, which fails the run at that frame. */
function describeSafely(
  protocol: PluginProtocol,
  messageTypes: readonly string[],
  packet: Ipv4Packet,
): Decoded<MessageDescription> {
  const fault = (what: string): Decoded<never> => {
    return { ok: false, reason: 'bad-value', detail: `the plugin's describe ${what}` };
  };
  try {
    const decoded = protocol.describe?.(packet);
    if (!decoded || !DECODED.safeParse(decoded).success) {
      return fault('must return decoding(() => ({ type, fields }))');
    }
    if (!decoded.ok || messageTypes.includes(decoded.value.type)) return decoded;
    return fault(`gave the type "${decoded.value.type}", which is not in its messageFields`);
  } catch (error) {
    return fault(`threw ${describeThrown(error)}`);
  }
}
