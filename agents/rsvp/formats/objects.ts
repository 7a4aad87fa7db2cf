/** The common header, and a message's body as a list of objects (RFC 2205 3.1.1, 3.1.2, 3.10). */
import { ByteReader, ByteWriter, readUint16, writeUint16 } from '../../core/bytes.js';
import { internetChecksum } from '../../core/checksum.js';
import { Undecodable } from '../../core/decoding.js';
import { Objection, reasonFor } from '../errors.js';

const VERSION = 1;
const OBJECT_HEADER_BYTES = 4;
const CHECKSUM_OFFSET = 2;
const LENGTH_OFFSET = 6;

/** Each class that we know, with its Class-Num and the one C-Type that we read. */
const CLASSES = {
  session: [1, 1],
  hop: [3, 1],
  timeValues: [5, 1],
  errorSpec: [6, 1],
  scope: [7, 1],
  style: [8, 1],
  flowspec: [9, 2],
  filterSpec: [10, 1],
  senderTemplate: [11, 1],
  senderTspec: [12, 2],
  adspec: [13, 2],
  confirm: [15, 1],
  // Ours, from the ranges of RFC 3936. Others must refuse the first, and pass the second on.
  dynamicFilter: [123, 1],
  noFilters: [251, 1],
  // Ours too. Others drop these.
  atmRoot: [184, 1],
  atmLeaf: [185, 1],
} as const;

const OPAQUE_CLASS = { null: 0, integrity: 4, policyData: 14 } as const;
const FIRST_UNKNOWN_TO = { ignore: 0x80, forward: 0xc0 } as const;
const KNOWN_TYPES = new Map<number, number>(Object.values(CLASSES));

export type ClassName = keyof typeof CLASSES;

export interface RawObject {
  readonly classNumber: number;
  readonly type: number;
  readonly body: Uint8Array;
}

export interface RawMessage {
  readonly typeCode: number;
  readonly sendTtl: number;
  readonly objects: readonly RawObject[];
}

export function decodeRaw(bytes: Uint8Array): RawMessage {
  const reader = new ByteReader(bytes);
  const version = reader.uint8() >> 4;
  const typeCode = reader.uint8();
  reader.skip(2);
  const sendTtl = reader.uint8();
  reader.skip(1);
  const length = reader.uint16();
  if (version !== VERSION) throw new Undecodable('unsupported', `RSVP version ${version}`);
  if (length !== bytes.length) {
    const reason = length > bytes.length ? 'truncated' : 'bad-length';
    throw new Undecodable(reason, `RSVP length ${length} in ${bytes.length} bytes`);
  }
  if (readUint16(bytes, CHECKSUM_OFFSET) !== 0 && internetChecksum(bytes) !== 0) {
    throw new Undecodable('bad-checksum', 'RSVP checksum');
  }
  const objects: RawObject[] = [];
  while (reader.remaining > 0) objects.push(readObject(reader));
  return { typeCode, sendTtl, objects };
}

export function encodeRaw({ typeCode, sendTtl, objects }: RawMessage): Uint8Array {
  const writer = new ByteWriter().uint8(VERSION << 4).uint8(typeCode);
  writer.uint16(0).uint8(sendTtl).uint8(0).uint16(0);
  for (const { classNumber, type, body } of objects) {
    writer.uint16(OBJECT_HEADER_BYTES + body.length);
    writer.uint8(classNumber).uint8(type).bytes(body);
  }
  const bytes = writer.setUint16(LENGTH_OFFSET, writer.length).finish();
  // Zero would mean that there is no checksum.
  writeUint16(bytes, CHECKSUM_OFFSET, internetChecksum(bytes) || 0xffff);
  return bytes;
}

export function object(name: ClassName, write: (writer: ByteWriter) => void): RawObject {
  const [classNumber, type] = CLASSES[name];
  const writer = new ByteWriter();
  write(writer);
  return { classNumber, type, body: writer.finish() };
}

export function isObject({ classNumber, type }: RawObject, name: ClassName): boolean {
  const known = CLASSES[name];
  return classNumber === known[0] && type === known[1];
}

export function hasObject(objects: readonly RawObject[], name: ClassName): boolean {
  return objects.some((raw) => isObject(raw, name));
}

/** Reads all of an object's body. */
export function readBody<Value>(raw: RawObject, read: (reader: ByteReader) => Value): Value {
  const reader = new ByteReader(raw.body);
  const value = read(reader);
  if (reader.remaining === 0) return value;
  const detail = `${reader.remaining} bytes left in an object of class ${raw.classNumber}`;
  throw new Undecodable('bad-length', detail);
}

/** Throws for an object that a node may not pass over. */
export function refuseUnknown(objects: readonly RawObject[]): void {
  for (const { classNumber, type } of objects) {
    const knownType = KNOWN_TYPES.get(classNumber);
    const value = (classNumber << 8) | type;
    if (knownType === type || Object.values<number>(OPAQUE_CLASS).includes(classNumber)) continue;
    if (knownType !== undefined) throw new Objection(reasonFor('unknown-object-type', value));
    if (classNumber < FIRST_UNKNOWN_TO.ignore) {
      throw new Objection(reasonFor('unknown-object-class', value));
    }
  }
}

/** The objects that a node does not read, but carries into the messages that follow from this one. */
export function carriedObjects(objects: readonly RawObject[]): RawObject[] {
  return objects.filter(
    ({ classNumber }) =>
      classNumber === OPAQUE_CLASS.policyData ||
      (classNumber >= FIRST_UNKNOWN_TO.forward && !KNOWN_TYPES.has(classNumber)),
  );
}

function readObject(reader: ByteReader): RawObject {
  const length = reader.uint16();
  if (length < OBJECT_HEADER_BYTES || length % 4 !== 0) {
    throw new Undecodable('bad-length', `an RSVP object of ${length} bytes`);
  }
  const [classNumber, type] = [reader.uint8(), reader.uint8()];
  return { classNumber, type, body: reader.bytes(length - OBJECT_HEADER_BYTES) };
}
