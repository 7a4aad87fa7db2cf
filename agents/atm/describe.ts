/** What is not IP on an ATM link, as plain fields for checks and for people. */
import { formatAddress } from '../core/address.js';
import { toHex } from '../core/bytes.js';
import { CATEGORIES } from '../core/circuits.js';
import { type Decoded, decoding, Undecodable } from '../core/decoding.js';
import {
  ADDRESS,
  type FieldTypes,
  FLAG,
  NUMBER,
  oneOf,
  optional,
  TEXT,
} from '../core/message-fields.js';
import type { MessageDescription } from '../core/protocol.js';
import { ARP_TYPES, decodeArp, isArp } from './formats/arp.js';
import { readSignal, signalTypes, type WrittenSignal } from './formats/q2931.js';
import { decodeSscop } from './formats/sscop.js';

/** What a message that asks for a call or a party is free to have. */
const REQUEST_FIELDS: FieldTypes = {
  calling: TEXT,
  called: TEXT,
  class: oneOf([...CATEGORIES, 'unknown']),
  multipoint: FLAG,
  pcr: NUMBER,
  scr: NUMBER,
  mbs: NUMBER,
  mcr: NUMBER,
  label: TEXT,
  maxDelayMs: NUMBER,
  callId: NUMBER,
};
const REQUESTS: readonly string[] = ['setup', 'add-party', 'leaf-setup-request'];

function signalFields(type: string): FieldTypes {
  const isRequest = REQUESTS.includes(type);
  return {
    reference: NUMBER,
    reply: FLAG,
    ...optional({ vci: NUMBER, party: NUMBER, delayMs: NUMBER, leafSequence: NUMBER }),
    ...(isRequest ? optional(REQUEST_FIELDS) : REQUEST_FIELDS),
    ...(type === 'release-complete' ? optional({ cause: NUMBER }) : { cause: NUMBER }),
  };
}

const ARP_FIELDS: FieldTypes = { sourceIp: ADDRESS, source: TEXT, targetIp: ADDRESS, target: TEXT };

export const ATM_FIELDS: Readonly<Record<string, FieldTypes>> = Object.fromEntries([
  ...signalTypes().map((type) => [`atm.${type}`, signalFields(type)]),
  ...ARP_TYPES.map((type) => [`atm.${type}`, ARP_FIELDS]),
]);

/** SSCOP's own PDUs carry no message. */
export function describePdu(
  pdu: Uint8Array,
  isSignalling: boolean,
): Decoded<MessageDescription | undefined> {
  return decoding(() => {
    if (isSignalling) {
      const frame = decodeSscop(pdu);
      return frame.type === 'data' ? describeSignal(readSignal(frame.payload)) : undefined;
    }
    if (!isArp(pdu)) throw new Undecodable('unsupported', 'neither IP nor ATMARP');
    const { type, source, target, ...ips } = decodeArp(pdu);
    const [sourceIp, targetIp] = [ips.sourceIp, ips.targetIp].map(formatAddress);
    return { type: `atm.${type}`, fields: { sourceIp, source, targetIp, target } };
  });
}

function describeSignal(signal: WrittenSignal): MessageDescription {
  const { type, reference, isReply, contract, label, ...plain } = signal;
  const fields = {
    reference,
    reply: isReply,
    ...plain,
    class: contract?.category,
    multipoint: contract?.isMultipoint,
    ...contract?.rates,
    label: label && toHex(label),
  };
  return { type: `atm.${type}`, fields };
}
