import type { Decoded } from '../../agents/core/decoding.js';
import type { Ipv4Packet } from '../../agents/core/ipv4.js';
import type { MessageDescription, Protocol } from '../../agents/core/protocol.js';

/** The part of a protocol that reading a trace needs. */
export type MessageDecoder = Pick<Protocol, 'key' | 'ipProtocol' | 'describe'>;

export interface ControlMessage {
  /** The protocol's key. */
  readonly protocol: string;
  readonly decoded: Decoded<MessageDescription>;
}

/**
 * Decodes a whole packet, or gives nothing if it belongs to none of the protocols. Several may
 * share an IP protocol number, so one that finds it unsupported leaves it to the next.
 */
export function describeMessage(
  packet: Ipv4Packet,
  decoders: readonly MessageDecoder[],
): ControlMessage | undefined {
  let unsupported: ControlMessage | undefined;
  for (const decoder of decoders) {
    if (decoder.ipProtocol !== packet.protocol) continue;
    const decoded = decoder.describe(packet);
    if (decoded.ok || decoded.reason !== 'unsupported') return { protocol: decoder.key, decoded };
    unsupported ??= { protocol: decoder.key, decoded };
  }
  return unsupported;
}
