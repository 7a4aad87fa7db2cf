/** Link state advertisements: RFC 2328 A.4, and RFC 1584 A.2 and A.3. */
import type { Address } from '../../core/address.js';
import { ByteReader, ByteWriter, writeUint16 } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';
import { storeFletcher } from './fletcher.js';

export const LSA_HEADER_BYTES = 20;
const LENGTH_OFFSET = 18;

/** RFC 2328 appendix B. Ages are in seconds, and sequence numbers are signed. */
export const MAX_AGE = 3600;
const MAX_AGE_DIFF = 900;
export const LS_INFINITY = 0xff_ffff;
export const INITIAL_SEQUENCE = -0x7fff_ffff;
export const MAX_SEQUENCE = 0x7fff_ffff;

export const OPTION = { external: 2, multicast: 4 } as const;
export const ROUTER_FLAG = { border: 1, external: 2, virtual: 4, wildCard: 8 } as const;
export const LINK_TYPE = { pointToPoint: 1, transit: 2, stub: 3, virtual: 4 } as const;
export const LS_TYPE = {
  router: 1,
  network: 2,
  summary: 3,
  'asbr-summary': 4,
  external: 5,
  'group-membership': 6,
} as const;

export interface LsaName {
  readonly type: number;
  readonly id: Address;
  readonly advertisingRouter: Address;
}

export interface LsaHeader extends LsaName {
  readonly age: number;
  readonly options: number;
  readonly sequence: number;
  readonly checksum: number;
  readonly length: number;
}

export interface Lsa {
  readonly header: LsaHeader;
  readonly body: LsaBody | { readonly kind: 'unread' };
  /** All of it, to be passed on as it came. Only the header's age is current. */
  readonly bytes: Uint8Array;
}

/** The kinds that a router of ours may originate. */
export type LsaBody =
  | { readonly kind: 'router'; readonly flags: number; readonly links: readonly RouterLink[] }
  | { readonly kind: 'network'; readonly mask: Address; readonly routers: readonly Address[] }
  | { readonly kind: 'summary' | 'asbr-summary'; readonly mask: Address; readonly metric: number }
  | { readonly kind: 'group-membership'; readonly vertices: readonly VertexName[] };

export interface RouterLink {
  readonly type: number;
  readonly id: Address;
  /** A stub's mask. Otherwise the router's own address on the link. */
  readonly data: Address;
  readonly metric: number;
}

/** A router or a transit network, by the type and the ID of its LSA. */
export type VertexName = Pick<LsaName, 'type' | 'id'>;

export function keyOf({ type, id, advertisingRouter }: LsaName): string {
  return `${type} ${id} ${advertisingRouter}`;
}

/** RFC 2328 13.1. Above zero when `a` is the more recent instance. */
export function compareInstances(a: LsaHeader, b: LsaHeader): number {
  const ageGap = Math.abs(a.age - b.age) > MAX_AGE_DIFF ? b.age - a.age : 0;
  return (
    a.sequence - b.sequence ||
    a.checksum - b.checksum ||
    Number(a.age >= MAX_AGE) - Number(b.age >= MAX_AGE) ||
    ageGap
  );
}

/** RFC 2328 13.2, but for the age. */
export function hasSameContents(a: Lsa, b: Lsa): boolean {
  if (a.header.options !== b.header.options || a.bytes.length !== b.bytes.length) return false;
  return a.bytes.every((byte, offset) => offset < LSA_HEADER_BYTES || byte === b.bytes[offset]);
}

export function withAge(lsa: Lsa, age: number): Lsa {
  const { header, body, bytes } = lsa;
  if (age === header.age && age <= MAX_AGE) return lsa;
  return { header: { ...header, age: Math.min(age, MAX_AGE) }, body, bytes };
}

export function readLsaHeader(reader: ByteReader): LsaHeader {
  return {
    age: reader.uint16(),
    options: reader.uint8(),
    type: reader.uint8(),
    id: reader.uint32(),
    advertisingRouter: reader.uint32(),
    sequence: reader.uint32() | 0,
    checksum: reader.uint16(),
    length: reader.uint16(),
  };
}

export function writeLsaHeader(writer: ByteWriter, header: LsaHeader): void {
  writer.uint16(header.age).uint8(header.options).uint8(header.type);
  writer.uint32(header.id).uint32(header.advertisingRouter).uint32(header.sequence);
  writer.uint16(header.checksum).uint16(header.length);
}

/** Reads the LSA that `bytes` begin with. Its checksum is the caller's to check. */
export function readLsa(bytes: Uint8Array): Lsa {
  const reader = new ByteReader(bytes);
  const header = readLsaHeader(reader);
  if (header.length < LSA_HEADER_BYTES) {
    throw new Undecodable('bad-length', `an LSA of ${header.length} bytes`);
  }
  const body = readBody(
    header.type,
    new ByteReader(reader.bytes(header.length - LSA_HEADER_BYTES)),
  );
  return { header, body, bytes: new Uint8Array(bytes.subarray(0, header.length)) };
}

export function writeLsa(writer: ByteWriter, { header, bytes }: Lsa): void {
  writer.uint16(header.age).bytes(bytes.subarray(2));
}

export function createLsa(
  fields: Pick<LsaHeader, 'id' | 'advertisingRouter' | 'options' | 'sequence'>,
  body: LsaBody,
): Lsa {
  const writer = new ByteWriter();
  writeLsaHeader(writer, { ...fields, type: LS_TYPE[body.kind], age: 0, checksum: 0, length: 0 });
  writeBody(writer, body);
  const bytes = writer.finish();
  writeUint16(bytes, LENGTH_OFFSET, bytes.length);
  storeFletcher(bytes);
  return { header: readLsaHeader(new ByteReader(bytes)), body, bytes };
}

function readBody(type: number, reader: ByteReader): Lsa['body'] {
  switch (type) {
    case LS_TYPE.router: {
      const flags = reader.uint16() >> 8;
      const links = Array.from({ length: reader.uint16() }, () => readLink(reader));
      return { kind: 'router', flags, links };
    }
    case LS_TYPE.network: {
      const mask = reader.uint32();
      return { kind: 'network', mask, routers: readAll(reader, () => reader.uint32()) };
    }
    case LS_TYPE.summary:
    case LS_TYPE['asbr-summary']: {
      const kind = type === LS_TYPE.summary ? 'summary' : 'asbr-summary';
      return { kind, mask: reader.uint32(), metric: reader.uint32() & LS_INFINITY };
    }
    case LS_TYPE['group-membership']: {
      const vertices = readAll(reader, () => ({ type: reader.uint32(), id: reader.uint32() }));
      return { kind: 'group-membership', vertices };
    }
    default:
      return { kind: 'unread' };
  }
}

function readLink(reader: ByteReader): RouterLink {
  const [id, data, type] = [reader.uint32(), reader.uint32(), reader.uint8()];
  const [tosCount, metric] = [reader.uint8(), reader.uint16()];
  reader.skip(4 * tosCount);
  return { type, id, data, metric };
}

function writeBody(writer: ByteWriter, body: LsaBody): void {
  switch (body.kind) {
    case 'router':
      writer.uint8(body.flags).uint8(0).uint16(body.links.length);
      for (const { id, data, type, metric } of body.links) {
        writer.uint32(id).uint32(data).uint8(type).uint8(0).uint16(metric);
      }
      return;
    case 'network':
      for (const word of [body.mask, ...body.routers]) writer.uint32(word);
      return;
    case 'summary':
    case 'asbr-summary':
      writer.uint32(body.mask).uint32(body.metric);
      return;
    case 'group-membership':
      for (const { type, id } of body.vertices) writer.uint32(type).uint32(id);
  }
}

/** Items up to the end of the bytes. */
export function readAll<Item>(reader: ByteReader, read: (reader: ByteReader) => Item): Item[] {
  const items: Item[] = [];
  while (reader.remaining > 0) items.push(read(reader));
  return items;
}
