import { type Address, address } from '../core/address.js';
import { ByteReader, ByteWriter } from '../core/bytes.js';
import { internetChecksum, storeChecksum } from '../core/checksum.js';
import { type Decoded, decoding, Undecodable } from '../core/decoding.js';
import { lengthOfMask, maskOf } from './formats/mask.js';
import { type ListedInterface, readInterfaces, writeInterfaces } from './formats/neighbours.js';
import { type ReportedRoute, readRoutes, writeRoutes } from './formats/report.js';

/** 3.1: DVMRP is one type of IGMP message. */
export const DVMRP_PROTOCOL = 2;
const DVMRP_TYPE = 0x13;
export const ALL_DVMRP_ROUTERS: Address = address('224.0.0.4');
export const HEADER_BYTES = 8;

/** Figure 2 and table 4. */
export const CAPABILITY = {
  leaf: 0x01,
  prune: 0x02,
  'generation-id': 0x04,
  mtrace: 0x08,
  snmp: 0x10,
  netmask: 0x20,
} as const;

export type Message = Probe | Report | Prune | Graft | AskNeighbours | Neighbours;

export type DecodedMessage = Message & {
  readonly majorVersion: number;
  readonly minorVersion: number;
};

export interface Probe {
  readonly type: 'probe';
  readonly capabilities: number;
  readonly generationId: number;
  readonly neighbours: readonly Address[];
}

export interface Report {
  readonly type: 'report';
  readonly routes: readonly ReportedRoute[];
}

/** What a Prune or a Graft is about. With no mask, it is the source's whole network (3.5.2). */
export interface Subject {
  readonly source: Address;
  readonly group: Address;
  readonly maskLength: number | undefined;
}

export interface Prune extends Subject {
  readonly type: 'prune';
  readonly lifetimeSeconds: number;
}

export interface Graft extends Subject {
  readonly type: 'graft' | 'graft-ack';
}

export interface AskNeighbours {
  readonly type: 'ask-neighbours';
}

export interface Neighbours {
  readonly type: 'neighbours';
  readonly capabilities: number;
  readonly interfaces: readonly ListedInterface[];
}

/** Tables 1 and 3. */
const CODE = {
  probe: 1,
  report: 2,
  'ask-neighbours': 5,
  neighbours: 6,
  prune: 7,
  graft: 8,
  'graft-ack': 9,
} as const;

const VERSION = { major: 3, minor: 0xff } as const;
/** Appendix C: earlier ones have no generation ID. */
const OLDEST_MINOR_VERSION = 3;
const CHECKSUM_OFFSET = 2;

export function isDvmrp(bytes: Uint8Array): boolean {
  return bytes[0] === DVMRP_TYPE;
}

export function decodeDvmrp(bytes: Uint8Array): Decoded<DecodedMessage> {
  return decoding(() => {
    if (!isDvmrp(bytes)) throw new Undecodable('unsupported', 'another type of IGMP message');
    const reader = new ByteReader(bytes);
    reader.skip(1);
    const code = reader.uint8();
    reader.skip(3);
    const capabilities = reader.uint8();
    const minorVersion = reader.uint8();
    const majorVersion = reader.uint8();
    if (internetChecksum(bytes) !== 0) throw new Undecodable('bad-checksum', 'DVMRP checksum');

    // Appendix C: some routers give their own release as the version, and still answer mrinfo.
    const isDiagnostic = code === CODE['ask-neighbours'] || code === CODE.neighbours;
    const isCurrent = majorVersion === VERSION.major && minorVersion >= OLDEST_MINOR_VERSION;
    if (!isDiagnostic && !isCurrent) {
      throw new Undecodable('unsupported', `DVMRP version ${majorVersion}.${minorVersion}`);
    }
    return { ...readBody(reader, code, capabilities), majorVersion, minorVersion };
  });
}

export function encodeDvmrp(message: Message): Uint8Array {
  const writer = new ByteWriter().uint8(DVMRP_TYPE).uint8(CODE[message.type]).uint16(0);
  writer.uint16('capabilities' in message ? message.capabilities : 0);
  writer.uint8(VERSION.minor).uint8(VERSION.major);
  writeBody(writer, message);
  const bytes = writer.finish();
  storeChecksum(bytes, CHECKSUM_OFFSET);
  return bytes;
}

function readBody(reader: ByteReader, code: number, capabilities: number): Message {
  switch (code) {
    case CODE.probe: {
      const generationId = reader.uint32();
      const neighbours: Address[] = [];
      while (reader.remaining > 0) neighbours.push(reader.uint32());
      return { type: 'probe', capabilities, generationId, neighbours };
    }
    case CODE.report:
      return { type: 'report', routes: readRoutes(reader) };
    case CODE.prune:
      return {
        type: 'prune',
        source: reader.uint32(),
        group: reader.uint32(),
        lifetimeSeconds: reader.uint32(),
        maskLength: readOptionalMask(reader),
      };
    case CODE.graft:
    case CODE['graft-ack']:
      return {
        type: code === CODE.graft ? 'graft' : 'graft-ack',
        source: reader.uint32(),
        group: reader.uint32(),
        maskLength: readOptionalMask(reader),
      };
    case CODE['ask-neighbours']:
      return { type: 'ask-neighbours' };
    case CODE.neighbours:
      return { type: 'neighbours', capabilities, interfaces: readInterfaces(reader) };
    default:
      throw new Undecodable('unsupported', `DVMRP code ${code}`);
  }
}

function readOptionalMask(reader: ByteReader): number | undefined {
  return reader.remaining > 0 ? lengthOfMask(reader.uint32()) : undefined;
}

function writeBody(writer: ByteWriter, message: Message): void {
  switch (message.type) {
    case 'probe':
      writer.uint32(message.generationId);
      for (const neighbour of message.neighbours) writer.uint32(neighbour);
      break;
    case 'report':
      writeRoutes(writer, message.routes);
      break;
    case 'prune':
    case 'graft':
    case 'graft-ack':
      writer.uint32(message.source).uint32(message.group);
      if (message.type === 'prune') writer.uint32(message.lifetimeSeconds);
      if (message.maskLength !== undefined) writer.uint32(maskOf(message.maskLength));
      break;
    case 'ask-neighbours':
      break;
    case 'neighbours':
      writeInterfaces(writer, message.interfaces);
  }
}
