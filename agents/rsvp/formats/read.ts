/** Reads what a message holds, whether or not a node would take it. `decode.ts` judges that. */
import type { Address } from '../../core/address.js';
import type { ByteReader } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';
import type { Endpoint } from '../../core/traffic-control.js';
import type { ErrorSpec } from '../errors.js';
import type { Tspec } from '../flowspec.js';
import { type Hop, MESSAGE_TYPES, type RsvpMessage, type SessionId } from '../messages.js';
import { readAdspec, type WrittenAdspec } from './adspec.js';
import { type AtmLeaf, type AtmRoot, readAtmLeaf, readAtmRoot } from './atm.js';
import { readSelections, readSender, type WrittenSelection } from './descriptors.js';
import { IN_PLACE } from './encode.js';
import { readSenderTspec } from './intserv.js';
import {
  type ClassName,
  carriedObjects,
  decodeRaw,
  hasObject,
  isObject,
  type RawObject,
  readBody,
} from './objects.js';

/** A part is absent if the message lacks it, or has it in a form that we do not know. */
export interface WrittenMessage
  extends Pick<RsvpMessage, 'type' | 'sendTtl' | 'session' | 'carried'> {
  readonly objects: readonly RawObject[];
  readonly hop: Hop | undefined;
  readonly refreshMs: number | undefined;
  readonly error: ErrorSpec | undefined;
  readonly sender: Endpoint | undefined;
  readonly tspec: Tspec | undefined;
  readonly adspec: WrittenAdspec | undefined;
  readonly allowsFilters: boolean | undefined;
  readonly atmRoot: AtmRoot | undefined;
  readonly atmLeaf: AtmLeaf | undefined;
  readonly confirm: Address | undefined;
  readonly optionVector: number | undefined;
  readonly descriptors: readonly WrittenSelection[] | undefined;
}

/** RFC 2205 3.1.3 to 3.1.9. The flow descriptors go with STYLE. */
const CLASSES_IN: Readonly<Record<RsvpMessage['type'], readonly ClassName[]>> = {
  path: ['hop', 'timeValues', 'senderTemplate', 'senderTspec', 'adspec', 'noFilters', 'atmRoot'],
  'path-tear': ['hop', 'senderTemplate', 'atmRoot'],
  'path-err': ['errorSpec', 'senderTemplate', 'senderTspec'],
  resv: ['hop', 'timeValues', 'confirm', 'style', 'atmLeaf'],
  'resv-tear': ['hop', 'style'],
  'resv-err': ['hop', 'errorSpec', 'style'],
  'resv-conf': ['errorSpec', 'confirm', 'style'],
};

const DESCRIPTOR_CLASSES: readonly ClassName[] = ['flowspec', 'filterSpec', 'dynamicFilter'];

/** Objects may come in any order, apart from the flow descriptors (RFC 2205 3.1). */
export function readRsvp(bytes: Uint8Array): WrittenMessage {
  const { typeCode, sendTtl, objects } = decodeRaw(bytes);
  const type = MESSAGE_TYPES[typeCode - 1];
  if (!type) throw new Undecodable('unsupported', `RSVP message type ${typeCode}`);
  const session = objects.find((raw) => isObject(raw, 'session'));
  if (!session) throw new Undecodable('unsupported', 'no IPv4 session');

  const part = <Value>(name: ClassName, read: (reader: ByteReader) => Value): Value | undefined => {
    const found = CLASSES_IN[type].includes(name) && objects.find((raw) => isObject(raw, name));
    return found ? readBody(found, read) : undefined;
  };
  const optionVector = part('style', readOptionVector);
  return {
    type,
    sendTtl,
    session: readBody(session, readSession),
    carried: carriedObjects(objects),
    objects,
    hop: part('hop', readHop),
    refreshMs: part('timeValues', readWord),
    error: part('errorSpec', readErrorSpec),
    sender: part('senderTemplate', readSender),
    tspec: part('senderTspec', readSenderTspec),
    adspec: part('adspec', readAdspec),
    allowsFilters: type === 'path' ? part('noFilters', readWord) === undefined : undefined,
    atmRoot: part('atmRoot', readAtmRoot),
    atmLeaf: part('atmLeaf', readAtmLeaf),
    confirm: part('confirm', readWord),
    optionVector,
    descriptors:
      optionVector === undefined ? undefined : readDescriptors(type, optionVector, objects),
  };
}

/** A ResvErr that refuses a whole message has none. */
function readDescriptors(
  type: RsvpMessage['type'],
  optionVector: number,
  objects: readonly RawObject[],
): WrittenSelection[] {
  const hasNone =
    type === 'resv-err' && !DESCRIPTOR_CLASSES.some((name) => hasObject(objects, name));
  return hasNone ? [] : readSelections(optionVector, objects);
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
