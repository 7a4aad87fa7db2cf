/** Says what each frame of a capture from anywhere holds. */

import type { Address } from '../../agents/core/address.js';
import { readUint16, readUint32 } from '../../agents/core/bytes.js';
import { storeChecksum } from '../../agents/core/checksum.js';
import type { Decoded, DecodeFailure } from '../../agents/core/decoding.js';
import { Reassembler } from '../../agents/core/fragments.js';
import {
  decodeIpv4,
  headerLength,
  IPV4_HEADER_BYTES,
  IPV4_OFFSET,
  type Ipv4Packet,
} from '../../agents/core/ipv4.js';
import type { MessageDescription } from '../../agents/core/protocol.js';
import type { CapturedFrame } from './capture-format.js';
import { findStamp, NOT_FOUND } from './data-packets.js';
import { ipv4Of } from './link-layers.js';
import { describeMessage, describePdu, type MessageDecoder } from './messages.js';
import { LINK_TYPE } from './pcapng-format.js';
import { holdsIpv4 } from './sun-atm.js';
import { isVxlan, VXLAN_OVERHEAD_BYTES } from './vxlan.js';

export type Dissection = DissectedMessage | { readonly kind: 'other'; readonly name: string };

/** One that did not decode has a type such as `pim.malformed`, and the reason in its fields. */
export interface DissectedMessage extends MessageDescription {
  readonly kind: 'message';
  /** Absent for one that is not carried in IP. */
  readonly source?: Address;
  readonly destination?: Address;
}

const IP_PROTOCOL_NAMES: ReadonlyMap<number, string> = new Map([
  [1, 'ICMP'],
  [4, 'IP in IP'],
  [6, 'TCP'],
  [17, 'UDP'],
  [47, 'GRE'],
  [88, 'EIGRP'],
  [112, 'VRRP'],
]);

export class Dissector {
  private readonly reassembler = new Reassembler();

  constructor(private readonly decoders: readonly MessageDecoder[]) {}

  dissect(frame: CapturedFrame): Dissection {
    if (frame.linkType === LINK_TYPE.sunAtm && !holdsIpv4(frame.bytes))
      return this.dissectPdu(frame);
    const found = ipv4Of(frame.linkType, frame.bytes);
    if (!found.ok) return other(found.reason === 'unsupported' ? found.detail : 'cut short');
    const bytes = found.value.subarray(isVxlan(found.value, 0) ? VXLAN_OVERHEAD_BYTES : 0);
    if (bytes.length < IPV4_HEADER_BYTES) return other('cut short');
    const ipProtocol = bytes[IPV4_OFFSET.protocol] ?? 0;
    const decoder = this.decoders.find((each) => each.ipProtocol === ipProtocol);
    if (!decoder) return other(nameOfPacket(bytes, ipProtocol));

    const description = this.describe(frame, bytes, decoder.key);
    if (!description) return other(`${decoder.key} fragment`);
    return {
      kind: 'message',
      source: readUint32(bytes, IPV4_OFFSET.source),
      destination: readUint32(bytes, IPV4_OFFSET.destination),
      ...description,
    };
  }

  private dissectPdu({ bytes }: CapturedFrame): Dissection {
    const message = describePdu(bytes, this.decoders);
    if (!message) return other('SSCOP');
    const { protocol, decoded } = message;
    if (!decoded.ok && decoded.reason === 'unsupported') return other(decoded.detail);
    return {
      kind: 'message',
      ...(decoded.ok ? decoded.value : describeFailure(protocol, decoded)),
    };
  }

  /** Nothing for a fragment that does not complete its packet. */
  private describe(
    frame: CapturedFrame,
    bytes: Uint8Array,
    protocol: string,
  ): MessageDescription | undefined {
    const strict = decodeIpv4(bytes);
    const hasBadChecksum = !strict.ok && strict.reason === 'bad-checksum';
    const piece = hasBadChecksum ? decodeDespiteChecksum(bytes) : strict;
    if (!piece.ok) {
      if (piece.reason !== 'truncated') return describeFailure(protocol, piece);
      return cut(this.protocolOfCut(bytes) ?? protocol, frame);
    }

    // The same fragments may be captured on several interfaces.
    const packet = this.reassembler.add(piece.value, frame.timeMs, frame.interfaceIndex);
    const message = packet && describeMessage(packet, this.decoders);
    if (!message) return undefined;
    const { decoded } = message;
    const { type, fields } = decoded.ok
      ? decoded.value
      : describeFailure(message.protocol, decoded);
    return { type, fields: hasBadChecksum ? { ...fields, ipChecksum: 'bad' } : fields };
  }

  /** Protocols that share an IP protocol number are told apart by the bytes that were kept. */
  private protocolOfCut(bytes: Uint8Array): string | undefined {
    const padded = new Uint8Array(readUint16(bytes, IPV4_OFFSET.totalLength));
    padded.set(bytes.subarray(0, padded.length));
    const packet = decodeDespiteChecksum(padded);
    if (!packet.ok || packet.value.fragmentOffsetBytes > 0) return undefined;
    return describeMessage(packet.value, this.decoders)?.protocol;
  }
}

/** A sender whose network card fills in the checksum captures its own packets without it. */
function decodeDespiteChecksum(bytes: Uint8Array): Decoded<Ipv4Packet> {
  const copy = new Uint8Array(bytes);
  storeChecksum(copy.subarray(0, headerLength(copy)), IPV4_OFFSET.checksum);
  return decodeIpv4(copy);
}

export function describeFailure(
  protocol: string,
  { reason, detail }: DecodeFailure,
): MessageDescription {
  const kind = reason === 'unsupported' ? 'unsupported' : 'malformed';
  return { type: `${protocol}.${kind}`, fields: { reason, detail } };
}

/** The IP packet goes on past the frame: the sender's doing, unless the capture cut it. */
function cut(protocol: string, { bytes, originalLength }: CapturedFrame): MessageDescription {
  const reason = 'truncated';
  if (bytes.length >= originalLength) {
    return describeFailure(protocol, {
      ok: false,
      reason,
      detail: 'the IP packet is longer than its frame',
    });
  }
  const detail = `the capture kept ${bytes.length} of ${originalLength} bytes`;
  return { type: `${protocol}.truncated`, fields: { reason, detail } };
}

function nameOfPacket(bytes: Uint8Array, ipProtocol: number): string {
  if (findStamp(bytes, 0) !== NOT_FOUND) return 'flow data';
  return IP_PROTOCOL_NAMES.get(ipProtocol) ?? `IP protocol ${ipProtocol}`;
}

function other(name: string): Dissection {
  return { kind: 'other', name };
}
