/** The Hello message (RFC 7761 4.9.2). */
import { type Address, formatAddress } from '../../core/address.js';
import { ByteReader, ByteWriter } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';
import type { JsonObject } from '../../core/ports.js';
import { readUnicastList, writeUnicast } from './addresses.js';

const OPTION = {
  holdTime: 1,
  lanPruneDelay: 2,
  drPriority: 19,
  generationId: 20,
  addressList: 24,
} as const;
const TRACKING_SUPPORT = 0x8000;

export type LanPruneDelay = {
  readonly trackingSupport: boolean;
  readonly propagationDelayMs: number;
  readonly overrideIntervalMs: number;
};

export interface Hello {
  readonly type: 'hello';
  readonly holdTimeSeconds?: number;
  readonly lanPruneDelay?: LanPruneDelay;
  readonly drPriority?: number;
  readonly generationId?: number;
  readonly secondaryAddresses?: readonly Address[];
  /** The types of the options that were passed over. They are never written. */
  readonly unknownOptions?: readonly number[];
}

export function readHello(reader: ByteReader): Hello {
  const hello: { -readonly [Key in keyof Hello]: Hello[Key] } = { type: 'hello' };
  const unknownOptions: number[] = [];
  while (reader.remaining > 0) {
    const type = reader.uint16();
    const value = new ByteReader(reader.bytes(reader.uint16()));
    switch (type) {
      case OPTION.holdTime:
        hello.holdTimeSeconds = sized(value, 2, type).uint16();
        break;
      case OPTION.lanPruneDelay:
        hello.lanPruneDelay = readLanPruneDelay(sized(value, 4, type));
        break;
      case OPTION.drPriority:
        hello.drPriority = sized(value, 4, type).uint32();
        break;
      case OPTION.generationId:
        hello.generationId = sized(value, 4, type).uint32();
        break;
      case OPTION.addressList:
        // RFC 7761 4.3.4: a list holds one family, so a dual-stack router sends two.
        hello.secondaryAddresses = [...(hello.secondaryAddresses ?? []), ...readUnicastList(value)];
        break;
      default:
        unknownOptions.push(type);
    }
  }
  if (unknownOptions.length > 0) hello.unknownOptions = unknownOptions;
  return hello;
}

export function writeHello(writer: ByteWriter, hello: Hello): void {
  const { holdTimeSeconds, lanPruneDelay, drPriority, generationId, secondaryAddresses } = hello;
  if (holdTimeSeconds !== undefined) {
    writer.uint16(OPTION.holdTime).uint16(2).uint16(holdTimeSeconds);
  }
  if (lanPruneDelay) {
    const tracking = lanPruneDelay.trackingSupport ? TRACKING_SUPPORT : 0;
    writer.uint16(OPTION.lanPruneDelay).uint16(4);
    writer.uint16(tracking | lanPruneDelay.propagationDelayMs);
    writer.uint16(lanPruneDelay.overrideIntervalMs);
  }
  if (drPriority !== undefined) writer.uint16(OPTION.drPriority).uint16(4).uint32(drPriority);
  if (generationId !== undefined) writer.uint16(OPTION.generationId).uint16(4).uint32(generationId);
  if (secondaryAddresses) {
    const list = new ByteWriter();
    for (const address of secondaryAddresses) writeUnicast(list, address);
    writer.uint16(OPTION.addressList).uint16(list.length).bytes(list.finish());
  }
}

export function describeHello(hello: Hello): JsonObject {
  return {
    holdTimeSeconds: hello.holdTimeSeconds,
    lanPruneDelay: hello.lanPruneDelay,
    drPriority: hello.drPriority,
    generationId: hello.generationId,
    secondaryAddresses: hello.secondaryAddresses?.map(formatAddress),
    unknownOptions: hello.unknownOptions,
  };
}

function readLanPruneDelay(reader: ByteReader): LanPruneDelay {
  const first = reader.uint16();
  return {
    trackingSupport: (first & TRACKING_SUPPORT) !== 0,
    propagationDelayMs: first & ~TRACKING_SUPPORT,
    overrideIntervalMs: reader.uint16(),
  };
}

function sized(value: ByteReader, expectedBytes: number, type: number): ByteReader {
  if (value.remaining === expectedBytes) return value;
  const detail = `Hello option ${type} has ${value.remaining} bytes, not ${expectedBytes}`;
  throw new Undecodable('bad-length', detail);
}
