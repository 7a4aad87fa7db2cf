import type { ByteReader } from '../../core/bytes.js';
import { type Decoded, decoding, Undecodable } from '../../core/decoding.js';
import { type ErrorSpec, Objection } from '../errors.js';
import {
  type Hop,
  MESSAGE_TYPES,
  type Objectionable,
  type RsvpMessage,
  type SessionId,
} from '../messages.js';
import { readAdspec } from './adspec.js';
import { readAtmLeaf, readAtmRoot } from './atm.js';
import { type Descriptor, readSelections, readSender, type Selection } from './descriptors.js';
import { IN_PLACE } from './encode.js';
import { readSenderTspec } from './intserv.js';
import {
  type ClassName,
  carriedObjects,
  decodeRaw,
  isObject,
  type RawObject,
  readBody,
  refuseUnknown,
} from './objects.js';

type Common = Pick<RsvpMessage, 'sendTtl' | 'session' | 'carried'>;

/** Objects may come in any order, apart from the flow descriptors (RFC 2205 3.1). */
export function decodeRsvp(bytes: Uint8Array): Decoded<RsvpMessage | Objectionable> {
  return decoding(() => {
    const { typeCode, sendTtl, objects } = decodeRaw(bytes);
    const type = MESSAGE_TYPES[typeCode - 1];
    if (!type) throw new Undecodable('unsupported', `RSVP message type ${typeCode}`);
    const contents = new Contents(objects);
    const session = contents.optional('session', readSession);
    if (!session) throw new Undecodable('unsupported', 'no IPv4 session');
    const common = { sendTtl, session, carried: carriedObjects(objects) };
    try {
      refuseUnknown(objects);
      return readMessage(type, common, contents);
    } catch (error) {
      if (!(error instanceof Objection)) throw error;
      return {
        ...common,
        type: 'objectionable',
        claimedType: type,
        reason: error.reason,
        hop: contents.optional('hop', readHop),
        sender: contents.optional('senderTemplate', readSender),
        optionVector: contents.optional('style', readOptionVector),
      };
    }
  });
}

function readMessage(type: RsvpMessage['type'], common: Common, contents: Contents): RsvpMessage {
  const hop = (): Hop => contents.required('hop', readHop);
  const error = (): ErrorSpec => contents.required('errorSpec', readErrorSpec);
  const refreshMs = (): number => contents.required('timeValues', readWord);
  if (type === 'path-err') {
    const sender = contents.optional('senderTemplate', readSender);
    const tspec = contents.optional('senderTspec', readSenderTspec);
    return { type, ...common, error: error(), sender, tspec };
  }
  if (type === 'path' || type === 'path-tear') {
    const sender = contents.optional('senderTemplate', readSender);
    if (!sender) throw new Undecodable('unsupported', `a ${type} with no sender`);
    const atmRoot = contents.optional('atmRoot', readAtmRoot);
    if (type === 'path-tear') return { type, ...common, hop: hop(), sender, atmRoot };
    return {
      type,
      ...common,
      hop: hop(),
      refreshMs: refreshMs(),
      sender,
      atmRoot,
      tspec: contents.required('senderTspec', readSenderTspec),
      adspec: contents.optional('adspec', readAdspec),
      allowsFilters: contents.optional('noFilters', readWord) === undefined,
    };
  }

  const optionVector = contents.required('style', readOptionVector);
  const styled = { optionVector, ...common };
  const selections = (): Selection[] => readSelections(optionVector, contents.objects);
  switch (type) {
    case 'resv': {
      const confirm = contents.optional('confirm', readWord);
      const descriptors = selections().map(asDescriptor);
      const atmLeaf = contents.optional('atmLeaf', readAtmLeaf);
      return { type, ...styled, hop: hop(), refreshMs: refreshMs(), confirm, atmLeaf, descriptors };
    }
    case 'resv-tear':
      return { type, ...styled, hop: hop(), descriptors: selections() };
    case 'resv-err': {
      const names: ClassName[] = ['flowspec', 'filterSpec', 'dynamicFilter'];
      const descriptors = names.some((name) => contents.has(name)) ? selections() : [];
      return { type, ...styled, hop: hop(), error: error(), descriptors };
    }
    case 'resv-conf': {
      const confirm = contents.required('confirm', readWord);
      return {
        type,
        ...styled,
        error: error(),
        confirm,
        descriptors: selections().map(asDescriptor),
      };
    }
  }
}

class Contents {
  constructor(readonly objects: readonly RawObject[]) {}

  has(name: ClassName): boolean {
    return this.objects.some((raw) => isObject(raw, name));
  }

  optional<Value>(name: ClassName, read: (reader: ByteReader) => Value): Value | undefined {
    const found = this.objects.find((raw) => isObject(raw, name));
    return found && readBody(found, read);
  }

  required<Value>(name: ClassName, read: (reader: ByteReader) => Value): Value {
    const value = this.optional(name, read);
    if (value === undefined) throw new Undecodable('bad-value', `no ${name} object`);
    return value;
  }
}

function asDescriptor(selection: Selection): Descriptor {
  const { flowspec } = selection;
  if (!flowspec) throw new Undecodable('bad-value', 'a flow descriptor with no flowspec');
  return { ...selection, flowspec };
}

function readSession(reader: ByteReader): SessionId {
  const [destination, protocol] = [reader.uint32(), reader.uint8()];
  // The E_Police flag asks the next node to police, and every node of ours does.
  reader.skip(1);
  if (destination === 0 || protocol === 0) {
    throw new Undecodable('bad-value', 'a session with no destination or no protocol');
  }
  return { destination, protocol, port: reader.uint16() };
}

function readHop(reader: ByteReader): Hop {
  return { address: reader.uint32(), logicalInterface: reader.uint32() };
}

function readErrorSpec(reader: ByteReader): ErrorSpec {
  const node = reader.uint32();
  const inPlace = (reader.uint8() & IN_PLACE) !== 0;
  return { node, inPlace, code: reader.uint8(), value: reader.uint16() };
}

function readOptionVector(reader: ByteReader): number {
  return reader.uint32() & 0xff_ffff;
}

function readWord(reader: ByteReader): number {
  return reader.uint32();
}
