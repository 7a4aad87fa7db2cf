/** Signalling messages: Q.2931 with the additions of Q.2971 and UNI 4.0, coded as in RFC 1755. */
import { ByteReader, ByteWriter, fromHex, toHex } from '../../core/bytes.js';
import { ATM_ADDRESS_BYTES, type AtmAddress } from '../../core/cells.js';
import type { Contract } from '../../core/circuits.js';
import { Undecodable } from '../../core/decoding.js';
import { acceptContract, readContract, type WrittenContract, writeContract } from './contract.js';
import { type Element, type Elements, element, readElements, writeElements } from './elements.js';

const DISCRIMINATOR = 9;
const REFERENCE_BYTES = 3;
const REPLY_FLAG = { reference: 0x800000, party: 0x8000 } as const;
const NO_ACTION = 0x80;

/** For messages that belong to no call. */
export const DUMMY_REFERENCE = 0x7fffff;
export const MAX_PARTY = 0x7fff;
const MAX_DELAY_MS = 0xfffe;

const MESSAGE_CODE = {
  setup: 0x05,
  'call-proceeding': 0x02,
  connect: 0x07,
  'connect-ack': 0x0f,
  release: 0x4d,
  'release-complete': 0x5a,
  'add-party': 0x80,
  'add-party-ack': 0x81,
  'add-party-reject': 0x82,
  'drop-party': 0x83,
  'drop-party-ack': 0x84,
  'leaf-setup-failure': 0x90,
  'leaf-setup-request': 0x91,
} as const;

export type SignalType = keyof typeof MESSAGE_CODE;

/** Which of them a message has depends on its type. */
export interface SignalFields {
  /** Only in a SETUP. Its label and call identifier are also in `label` and `callId`. */
  readonly contract?: Contract | undefined;
  readonly label?: Uint8Array | undefined;
  readonly called?: AtmAddress | undefined;
  readonly calling?: AtmAddress | undefined;
  readonly vci?: number | undefined;
  /** The endpoint reference, on a point-to-multipoint call. */
  readonly party?: number | undefined;
  readonly cause?: number | undefined;
  /** The transit delay so far, and the most that the caller takes. */
  readonly delayMs?: number | undefined;
  readonly maxDelayMs?: number | undefined;
  readonly callId?: number | undefined;
  readonly leafSequence?: number | undefined;
}

export interface Signal extends SignalFields {
  readonly type: SignalType;
  readonly reference: number;
  /** It comes from the side that was called. */
  readonly isReply: boolean;
}

export interface WrittenSignal extends Omit<Signal, 'contract'> {
  readonly contract: WrittenContract | undefined;
}

const LAST_OCTET = 0x80;
const END_SYSTEM_ADDRESS = LAST_OCTET | 2;
const EXCLUSIVE_CHANNEL = LAST_OCTET | 0x08;
const USER_SPECIFIC = LAST_OCTET | 1;
const DELAY = { cumulative: 1, maximum: 3 } as const;

export function encodeSignal(signal: Signal): Uint8Array {
  const body = writeElements(elementsOf(signal));
  const reference = signal.reference | (signal.isReply ? REPLY_FLAG.reference : 0);
  const writer = new ByteWriter().uint8(DISCRIMINATOR).uint8(REFERENCE_BYTES).uint24(reference);
  writer.uint8(MESSAGE_CODE[signal.type]).uint8(NO_ACTION).uint16(body.length);
  return writer.bytes(body).finish();
}

export function decodeSignal(bytes: Uint8Array): Signal {
  const written = readSignal(bytes);
  return { ...written, contract: written.contract && acceptContract(written.contract) };
}

/** What a message holds, whether or not a node could act on it. */
export function readSignal(bytes: Uint8Array): WrittenSignal {
  const reader = new ByteReader(bytes);
  if (reader.uint8() !== DISCRIMINATOR || reader.uint8() !== REFERENCE_BYTES) {
    throw new Undecodable('unsupported', 'signalling other than Q.2931');
  }
  const [reference, code] = [reader.uint24(), reader.uint8()];
  const type = signalTypes().find((each) => MESSAGE_CODE[each] === code);
  if (!type) throw new Undecodable('unsupported', `Q.2931 message type ${code}`);
  reader.skip(1);
  const elements = readElements(reader.bytes(reader.uint16()));
  const fields = fieldsOf(elements);
  const { label, callId } = fields;
  return {
    type,
    reference: reference & DUMMY_REFERENCE,
    isReply: reference >= REPLY_FLAG.reference,
    ...fields,
    contract: type === 'setup' ? { ...readContract(elements), label, callId } : undefined,
  };
}

export function signalTypes(): SignalType[] {
  return Object.keys(MESSAGE_CODE).filter((type): type is SignalType => type in MESSAGE_CODE);
}

function elementsOf(signal: Signal): Element[] {
  const { contract, delayMs, maxDelayMs, isReply } = signal;
  const callId = signal.callId ?? contract?.callId;
  const writeAddress = (writer: ByteWriter, address: AtmAddress): unknown =>
    writer.uint8(END_SYSTEM_ADDRESS).bytes(fromHex(address));
  return [
    ...element('cause', signal.cause, (w, cause) => w.uint8(LAST_OCTET).uint8(LAST_OCTET | cause)),
    ...(contract ? writeContract(contract) : []),
    ...element('label', signal.label ?? contract?.label, (w, v) => w.uint8(USER_SPECIFIC).bytes(v)),
    ...element('called', signal.called, writeAddress),
    ...element('calling', signal.calling, writeAddress),
    ...element('channel', signal.vci, (w, vci) => w.uint8(EXCLUSIVE_CHANNEL).uint16(0).uint16(vci)),
    ...element('delay', delayMs, (writer, ms) => {
      writer.uint8(DELAY.cumulative).uint16(Math.min(ms, MAX_DELAY_MS));
      if (maxDelayMs === undefined) return;
      writer.uint8(DELAY.maximum).uint16(Math.min(maxDelayMs, MAX_DELAY_MS));
    }),
    ...element('party', signal.party, (writer, party) =>
      writer.uint8(0).uint16(party | (isReply ? REPLY_FLAG.party : 0)),
    ),
    ...element('callId', callId, (writer, id) => writer.uint8(LAST_OCTET).uint32(id)),
    // Screening of zero: the network adds leaves, and does not tell the root.
    ...element('joinParameters', contract?.callId, (writer) => writer.uint8(LAST_OCTET)),
    ...element('leafSequence', signal.leafSequence, (writer, number) => writer.uint32(number)),
  ];
}

function fieldsOf(elements: Elements): SignalFields {
  const after = <Value>(
    name: Element['name'],
    skipped: number,
    read: (reader: ByteReader) => Value,
  ): Value | undefined => {
    const reader = elements.get(name);
    reader?.skip(skipped);
    return reader && read(reader);
  };
  const address = (reader: ByteReader): AtmAddress => {
    const bytes = reader.rest();
    if (bytes.length > ATM_ADDRESS_BYTES) return toHex(bytes.subarray(-ATM_ADDRESS_BYTES));
    throw new Undecodable('unsupported', 'a number other than an ATM end system address');
  };
  const delays = new Map<number, number>();
  for (const reader = elements.get('delay'); reader && reader.remaining > 0; ) {
    delays.set(reader.uint8(), reader.uint16());
  }
  return {
    label: after('label', 1, (reader) => reader.rest()),
    called: after('called', 0, address),
    calling: after('calling', 0, address),
    vci: after('channel', 3, (reader) => reader.uint16()),
    party: after('party', 1, (reader) => reader.uint16() & MAX_PARTY),
    cause: after('cause', 1, (reader) => reader.uint8() & ~LAST_OCTET),
    delayMs: delays.get(DELAY.cumulative),
    maxDelayMs: delays.get(DELAY.maximum),
    callId: after('callId', 1, (reader) => reader.uint32()),
    leafSequence: after('leafSequence', 0, (reader) => reader.uint32()),
  };
}
