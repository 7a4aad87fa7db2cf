/** The five packets of RFC 2328 A.3. */
import { type Address, address } from '../core/address.js';
import { ByteReader, ByteWriter, writeUint16 } from '../core/bytes.js';
import { internetChecksum, storeChecksum } from '../core/checksum.js';
import { type Decoded, decoding, Undecodable } from '../core/decoding.js';
import {
  type Lsa,
  type LsaHeader,
  type LsaName,
  readAll,
  readLsa,
  readLsaHeader,
  writeLsa,
  writeLsaHeader,
} from './formats/lsa.js';

export const OSPF_PROTOCOL = 89;
export const ALL_SPF_ROUTERS = address('224.0.0.5');
export const ALL_D_ROUTERS = address('224.0.0.6');

const VERSION = 2;
export const HEADER_BYTES = 24;
const OFFSET = { length: 2, checksum: 12, authentication: 16 } as const;
export const AUTHENTICATION = {
  none: 0,
  password: 1,
  cryptographic: 2,
  extendedSequence: 3,
} as const;
const DESCRIPTION_FLAG = { master: 1, more: 2, initial: 4 } as const;

export const TYPE_CODE = {
  hello: 1,
  'database-description': 2,
  'ls-request': 3,
  'ls-update': 4,
  'ls-ack': 5,
} as const;

export interface OspfPacket {
  readonly routerId: Address;
  readonly areaId: number;
  readonly authenticationType: number;
  readonly message: OspfMessage;
}

export type OspfMessage =
  | Hello
  | Description
  | { readonly type: 'ls-request'; readonly names: readonly LsaName[] }
  | { readonly type: 'ls-update'; readonly lsas: readonly Lsa[] }
  | { readonly type: 'ls-ack'; readonly headers: readonly LsaHeader[] };

export interface Hello {
  readonly type: 'hello';
  readonly mask: Address;
  readonly helloSeconds: number;
  readonly options: number;
  readonly priority: number;
  readonly deadSeconds: number;
  /** Interface addresses, or zero for none. */
  readonly designatedRouter: Address;
  readonly backupRouter: Address;
  /** Router IDs. */
  readonly neighbours: readonly Address[];
}

export interface Description {
  readonly type: 'database-description';
  readonly mtu: number;
  readonly options: number;
  readonly initial: boolean;
  readonly more: boolean;
  readonly master: boolean;
  readonly sequence: number;
  readonly headers: readonly LsaHeader[];
}

/** What follows the packet's own length, such as a digest, is ignored. */
export function decodeOspf(payload: Uint8Array): Decoded<OspfPacket> {
  return decoding(() => {
    const header = new ByteReader(payload);
    const [version, type, length] = [header.uint8(), header.uint8(), header.uint16()];
    if (version !== VERSION) throw new Undecodable('unsupported', `OSPF version ${version}`);
    if (length < HEADER_BYTES) throw new Undecodable('bad-length', `a packet of ${length} bytes`);
    const bytes = new ByteReader(payload).bytes(length);
    const [routerId, areaId] = [header.uint32(), header.uint32()];
    const authenticationType = header.uint32() & 0xffff;
    // RFC 2328 D.4: the sum leaves out the password, and a packet with a digest has none.
    const summed = new Uint8Array(bytes).fill(0, OFFSET.authentication, HEADER_BYTES);
    if (!hasDigest(authenticationType) && internetChecksum(summed) !== 0) {
      throw new Undecodable('bad-checksum', 'the OSPF checksum is wrong');
    }
    const message = readMessage(type, new ByteReader(bytes.subarray(HEADER_BYTES)));
    return { routerId, areaId, authenticationType, message };
  });
}

export function encodeOspf(routerId: Address, areaId: number, message: OspfMessage): Uint8Array {
  const writer = new ByteWriter().uint8(VERSION).uint8(TYPE_CODE[message.type]).uint16(0);
  writer.uint32(routerId).uint32(areaId).uint16(0).uint16(AUTHENTICATION.none).uint32(0).uint32(0);
  writeMessage(writer, message);
  const bytes = writer.finish();
  writeUint16(bytes, OFFSET.length, bytes.length);
  storeChecksum(bytes, OFFSET.checksum);
  return bytes;
}

/** RFC 2328 D.3 and RFC 7474 3. The upper byte is the Instance ID of RFC 6549 2. */
function hasDigest(authenticationType: number): boolean {
  const type = authenticationType & 0xff;
  return type === AUTHENTICATION.cryptographic || type === AUTHENTICATION.extendedSequence;
}

function readMessage(type: number, reader: ByteReader): OspfMessage {
  switch (type) {
    case TYPE_CODE.hello:
      return {
        type: 'hello',
        mask: reader.uint32(),
        helloSeconds: reader.uint16(),
        options: reader.uint8(),
        priority: reader.uint8(),
        deadSeconds: reader.uint32(),
        designatedRouter: reader.uint32(),
        backupRouter: reader.uint32(),
        neighbours: readAll(reader, () => reader.uint32()),
      };
    case TYPE_CODE['database-description']:
      return readDescription(reader);
    case TYPE_CODE['ls-request']:
      return { type: 'ls-request', names: readAll(reader, readName) };
    case TYPE_CODE['ls-update']:
      return { type: 'ls-update', lsas: readLsas(reader.uint32(), reader.rest()) };
    case TYPE_CODE['ls-ack']:
      return { type: 'ls-ack', headers: readAll(reader, readLsaHeader) };
    default:
      throw new Undecodable('unsupported', `OSPF type ${type}`);
  }
}

function readDescription(reader: ByteReader): Description {
  const [mtu, options, flags] = [reader.uint16(), reader.uint8(), reader.uint8()];
  return {
    type: 'database-description',
    mtu,
    options,
    initial: (flags & DESCRIPTION_FLAG.initial) !== 0,
    more: (flags & DESCRIPTION_FLAG.more) !== 0,
    master: (flags & DESCRIPTION_FLAG.master) !== 0,
    sequence: reader.uint32(),
    headers: readAll(reader, readLsaHeader),
  };
}

function readName(reader: ByteReader): LsaName {
  return { type: reader.uint32(), id: reader.uint32(), advertisingRouter: reader.uint32() };
}

function readLsas(count: number, bytes: Uint8Array): Lsa[] {
  const lsas: Lsa[] = [];
  for (let offset = 0; lsas.length < count; ) {
    const lsa = readLsa(bytes.subarray(offset));
    lsas.push(lsa);
    offset += lsa.header.length;
  }
  return lsas;
}

function writeMessage(writer: ByteWriter, message: OspfMessage): void {
  switch (message.type) {
    case 'hello':
      writer.uint32(message.mask).uint16(message.helloSeconds);
      writer.uint8(message.options).uint8(message.priority).uint32(message.deadSeconds);
      writer.uint32(message.designatedRouter).uint32(message.backupRouter);
      for (const neighbour of message.neighbours) writer.uint32(neighbour);
      return;
    case 'database-description': {
      const flags =
        (message.initial ? DESCRIPTION_FLAG.initial : 0) |
        (message.more ? DESCRIPTION_FLAG.more : 0) |
        (message.master ? DESCRIPTION_FLAG.master : 0);
      writer.uint16(message.mtu).uint8(message.options).uint8(flags).uint32(message.sequence);
      for (const header of message.headers) writeLsaHeader(writer, header);
      return;
    }
    case 'ls-request':
      for (const { type, id, advertisingRouter } of message.names) {
        writer.uint32(type).uint32(id).uint32(advertisingRouter);
      }
      return;
    case 'ls-update':
      writer.uint32(message.lsas.length);
      for (const lsa of message.lsas) writeLsa(writer, lsa);
      return;
    case 'ls-ack':
      for (const header of message.headers) writeLsaHeader(writer, header);
  }
}
