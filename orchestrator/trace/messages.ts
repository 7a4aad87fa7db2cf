import type { Decoded } from '../../agents/core/decoding.js';
import type { Ipv4Packet } from '../../agents/core/ipv4.js';
import type { MessageDescription, Protocol } from '../../agents/core/protocol.js';
import { isSignalling, SUN_ATM_HEADER_BYTES } from './sun-atm.js';

/** The part of a protocol that reading a trace needs. */
export type MessageDecoder = Pick<Protocol, 'key' | 'ipProtocol' | 'describe' | 'describePdu'>;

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
    if (decoder.ipProtocol !== packet.protocol || !decoder.describe) continue;
    const decoded = decoder.describe(packet);
    if (decoded.ok || decoded.reason !== 'unsupported') return { protocol: decoder.key, decoded };
    unsupported ??= { protocol: decoder.key, decoded };
  }
  return unsupported;
}

/** The same for a SunATM frame that holds no IP packet. It may hold no message either. */
export function describePdu(
  frame: Uint8Array,
  decoders: readonly MessageDecoder[],
): ControlMessage | undefined {
  const decoder = decoders.find((each) => each.describePdu);
  const decoded = decoder?.describePdu?.(frame.subarray(SUN_ATM_HEADER_BYTES), isSignalling(frame));
  if (!decoder || !decoded) return undefined;
  if (!decoded.ok) return { protocol: decoder.key, decoded };
  return decoded.value && { protocol: decoder.key, decoded: { ok: true, value: decoded.value } };
}
