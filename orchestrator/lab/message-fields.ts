import { ADDRESS, type MapType, mapOf } from '../../agents/core/message-fields.js';
import { PROTOCOLS } from '../../agents/registry.js';

/** A type whose protocol lists no fields can still be told apart by its packet's addresses. */
export function fieldsOfMessage(messageType: string): MapType {
  const protocol = PROTOCOLS.find(({ messageTypes }) => messageTypes.includes(messageType));
  const own = protocol?.messageFields?.[messageType];
  return mapOf({ ipSource: ADDRESS, ipDestination: ADDRESS, ...own });
}
