import { ADDRESS, type MapType, mapOf } from '../../agents/core/message-fields.js';
import { BUILT_IN, type Registry } from '../plugins/registry.js';

/** A type whose protocol lists no fields can still be told apart by its packet's addresses. */
export function fieldsOfMessage(messageType: string, { protocols }: Registry = BUILT_IN): MapType {
  const protocol = protocols.find(({ messageTypes }) => messageTypes.includes(messageType));
  const own = protocol?.messageFields?.[messageType];
  return mapOf({ ipSource: ADDRESS, ipDestination: ADDRESS, ...own });
}
