/** SENDER_TSPEC and FLOWSPEC, and the nested blocks that ADSPEC is made of too (RFC 2210). */
import { ByteReader, type ByteWriter } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';
import { type ErrorName, Objection, reasonFor } from '../errors.js';
import type { Flowspec, Rspec, Service, Tspec } from '../flowspec.js';

export const SERVICE = { general: 1, guaranteed: 2, controlledLoad: 5 } as const;
const PARAMETER = { tokenBucket: 127, rspec: 130 } as const;
const SERVICE_NAMES = new Map<number | undefined, Service>([
  [SERVICE.guaranteed, 'guaranteed'],
  [SERVICE.controlledLoad, 'controlled-load'],
]);
const MAX_PACKET_BYTES = 0xffff;

/** The whole object, a service within it and a parameter within that all have this form. */
export interface Block {
  readonly id: number;
  readonly flags: number;
  readonly body: Uint8Array;
}

/** A FLOWSPEC as it stands in a message, which may ask for anything and leave anything out. */
export interface WrittenFlowspec {
  readonly service: Service | 'unknown';
  readonly tspec: Tspec | undefined;
  readonly rspec: Rspec | undefined;
}

/** A block that is yet to be written. */
export interface Draft extends Omit<Block, 'body'> {
  readonly write: (writer: ByteWriter) => void;
}

export function block(id: number, write: Draft['write'], flags = 0): Draft {
  return { id, flags, write };
}

export function writeBlocks(writer: ByteWriter, blocks: readonly Draft[]): void {
  for (const { id, flags, write } of blocks) {
    const start = writer.uint8(id).uint8(flags).uint16(0).length;
    write(writer);
    writer.setUint16(start - 2, (writer.length - start) / 4);
  }
}

export function writeServices(writer: ByteWriter, services: readonly Draft[]): void {
  writeBlocks(writer, [block(0, (inner) => writeBlocks(inner, services))]);
}

export function readServices(reader: ByteReader): Block[] {
  const { id, body } = readBlock(reader);
  if (id >> 4 !== 0) throw new Undecodable('unsupported', `Intserv version ${id >> 4}`);
  return readBlocks(body);
}

/** Gives a reader for each parameter of a service, by its number. */
export function parametersOf(service: Block | undefined): (id: number) => ByteReader | undefined {
  const parameters = service ? readBlocks(service.body) : [];
  return (id) => {
    const found = parameters.find((parameter) => parameter.id === id);
    return found && new ByteReader(found.body);
  };
}

export function writeSenderTspec(writer: ByteWriter, tspec: Tspec): void {
  writeServices(writer, [
    block(SERVICE.general, (inner) => writeBlocks(inner, [tokenBucket(tspec)])),
  ]);
}

export function readSenderTspec(reader: ByteReader): Tspec | undefined {
  const general = readServices(reader).find(({ id }) => id === SERVICE.general);
  return readTokenBucket(general);
}

export function writeFlowspec(writer: ByteWriter, { tspec, rspec }: Flowspec): void {
  const parameters = [tokenBucket(tspec)];
  if (rspec) {
    const { bytesPerSecond, slackMicroseconds } = rspec;
    parameters.push(
      block(PARAMETER.rspec, (inner) => inner.float32(bytesPerSecond).uint32(slackMicroseconds)),
    );
  }
  const service = rspec ? SERVICE.guaranteed : SERVICE.controlledLoad;
  writeServices(writer, [block(service, (inner) => writeBlocks(inner, parameters))]);
}

export function readFlowspec(reader: ByteReader): WrittenFlowspec {
  const [first] = readServices(reader);
  const service = SERVICE_NAMES.get(first?.id) ?? 'unknown';
  const terms = service === 'guaranteed' ? parametersOf(first)(PARAMETER.rspec) : undefined;
  const rspec = terms && { bytesPerSecond: terms.float32(), slackMicroseconds: terms.uint32() };
  return { service, tspec: readTokenBucket(first), rspec };
}

export function acceptFlowspec({ service, rspec, ...written }: WrittenFlowspec): Flowspec {
  if (service === 'unknown') throw new Objection(reasonFor('service-unsupported'));
  const tspec = acceptTspec(written.tspec, 'bad-flowspec');
  if (service === 'controlled-load') return { tspec, rspec: undefined };
  if (rspec && isAmount(rspec.bytesPerSecond) && rspec.bytesPerSecond >= tspec.bytesPerSecond) {
    return { tspec, rspec };
  }
  throw new Objection(reasonFor('bad-flowspec'));
}

/** No packet is larger than IP allows, whatever the Tspec says. */
export function acceptTspec(written: Tspec | undefined, error: ErrorName): Tspec {
  const tspec = written && {
    ...written,
    maxPacketBytes: Math.min(written.maxPacketBytes, MAX_PACKET_BYTES),
  };
  if (tspec && isSound(tspec)) return tspec;
  throw new Objection(reasonFor(error));
}

function tokenBucket(tspec: Tspec): Draft {
  return block(PARAMETER.tokenBucket, (writer) => {
    writer.float32(tspec.bytesPerSecond).float32(tspec.bucketBytes);
    writer.float32(tspec.peakBytesPerSecond);
    writer.uint32(tspec.minPacketBytes).uint32(tspec.maxPacketBytes);
  });
}

function readTokenBucket(service: Block | undefined): Tspec | undefined {
  const reader = parametersOf(service)(PARAMETER.tokenBucket);
  return (
    reader && {
      bytesPerSecond: reader.float32(),
      bucketBytes: reader.float32(),
      peakBytesPerSecond: reader.float32(),
      minPacketBytes: reader.uint32(),
      maxPacketBytes: reader.uint32(),
    }
  );
}

/** RFC 2215 3.6, and RFC 2210 3.1 for a minimum policed unit of zero. */
function isSound(tspec: Tspec): boolean {
  return (
    isAmount(tspec.bytesPerSecond) &&
    isAmount(tspec.bucketBytes) &&
    tspec.peakBytesPerSecond >= tspec.bytesPerSecond &&
    tspec.minPacketBytes > 0 &&
    tspec.minPacketBytes <= tspec.maxPacketBytes
  );
}

function isAmount(value: number): boolean {
  return value >= 1 && value < Infinity;
}

function readBlocks(bytes: Uint8Array): Block[] {
  const reader = new ByteReader(bytes);
  const blocks: Block[] = [];
  while (reader.remaining > 0) blocks.push(readBlock(reader));
  return blocks;
}

function readBlock(reader: ByteReader): Block {
  return { id: reader.uint8(), flags: reader.uint8(), body: reader.bytes(reader.uint16() * 4) };
}
