/** PIM's common header (RFC 7761 4.9). Each message's body is in `formats/` or `bootstrap/`. */
import { address } from '../core/address.js';
import { ByteReader, ByteWriter } from '../core/bytes.js';
import { internetChecksum, storeChecksum } from '../core/checksum.js';
import { type Decoded, decoding, Undecodable } from '../core/decoding.js';
import type { JsonObject } from '../core/ports.js';
import {
  type Bootstrap,
  type CandidateRpAdvertisement,
  describeBootstrap,
  describeCandidateRp,
  NO_FORWARD_BIT,
  readBootstrap,
  readCandidateRp,
  writeBootstrap,
  writeCandidateRp,
} from './bootstrap/messages.js';
import { type Assert, describeAssert, readAssert, writeAssert } from './formats/assert.js';
import { describeHello, type Hello, readHello, writeHello } from './formats/hello.js';
import {
  describeJoinPrune,
  type JoinPrune,
  readJoinPrune,
  writeJoinPrune,
} from './formats/join-prune.js';
import {
  describeRegister,
  describeRegisterStop,
  REGISTER_HEADER_BYTES,
  type Register,
  type RegisterStop,
  readRegister,
  readRegisterStop,
  writeRegisterFlags,
  writeRegisterStop,
} from './formats/register.js';

export const PIM_PROTOCOL = 103;
export const ALL_PIM_ROUTERS = address('224.0.0.13');
/** A Holdtime that never runs out. */
export const HOLD_FOREVER = 0xffff;

export type PimMessage =
  Hello | Register | RegisterStop | JoinPrune | Assert | Bootstrap | CandidateRpAdvertisement;

export const TYPE_CODE: Readonly<Record<PimMessage['type'], number>> = {
  hello: 0,
  register: 1,
  'null-register': 1,
  'register-stop': 2,
  'join-prune': 3,
  bootstrap: 4,
  assert: 5,
  'candidate-rp': 8,
};

const VERSION = 2;
const CHECKSUM_OFFSET = 2;

const BODY_READERS = new Map<number, (reader: ByteReader, flags: number) => PimMessage>([
  [TYPE_CODE.hello, readHello],
  [TYPE_CODE.register, readRegister],
  [TYPE_CODE['register-stop'], readRegisterStop],
  [TYPE_CODE['join-prune'], readJoinPrune],
  [TYPE_CODE.bootstrap, readBootstrap],
  [TYPE_CODE.assert, readAssert],
  [TYPE_CODE['candidate-rp'], readCandidateRp],
]);

const OTHER_TYPES = new Map([
  [6, 'Graft'],
  [7, 'Graft-Ack'],
  [9, 'State Refresh'],
  [10, 'DF Election'],
]);

export function decodePim(bytes: Uint8Array): Decoded<PimMessage> {
  return decoding(() => {
    const reader = new ByteReader(bytes);
    const first = reader.uint8();
    const version = first >> 4;
    const code = first & 15;
    if (version !== VERSION) throw new Undecodable('unsupported', `PIM version ${version}`);
    const flags = reader.uint8();
    reader.skip(2);
    const readBody = BODY_READERS.get(code);
    if (!readBody) {
      const name = OTHER_TYPES.get(code) ?? 'unknown';
      throw new Undecodable('unsupported', `PIM type ${code} (${name})`);
    }
    if (!hasGoodChecksum(bytes, code)) throw new Undecodable('bad-checksum', 'PIM checksum');
    return readBody(reader, flags);
  });
}

export function encodePim(message: PimMessage): Uint8Array {
  const writer = new ByteWriter();
  writer.uint8((VERSION << 4) | TYPE_CODE[message.type]);
  writer.uint8(message.type === 'bootstrap' && message.noForward ? NO_FORWARD_BIT : 0).uint16(0);
  writeBody(writer, message);
  const summed = writer.finish();
  storeChecksum(summed, CHECKSUM_OFFSET);
  if (!('packet' in message)) return summed;
  const bytes = new Uint8Array(summed.length + message.packet.length);
  bytes.set(summed);
  bytes.set(message.packet, summed.length);
  return bytes;
}

export function describePim(message: PimMessage): JsonObject {
  switch (message.type) {
    case 'hello':
      return describeHello(message);
    case 'register':
    case 'null-register':
      return describeRegister(message);
    case 'register-stop':
      return describeRegisterStop(message);
    case 'join-prune':
      return describeJoinPrune(message);
    case 'assert':
      return describeAssert(message);
    case 'bootstrap':
      return describeBootstrap(message);
    case 'candidate-rp':
      return describeCandidateRp(message);
  }
}

function writeBody(writer: ByteWriter, message: PimMessage): void {
  switch (message.type) {
    case 'hello':
      writeHello(writer, message);
      break;
    case 'register':
    case 'null-register':
      writeRegisterFlags(writer, message);
      break;
    case 'register-stop':
      writeRegisterStop(writer, message);
      break;
    case 'join-prune':
      writeJoinPrune(writer, message);
      break;
    case 'assert':
      writeAssert(writer, message);
      break;
    case 'bootstrap':
      writeBootstrap(writer, message);
      break;
    case 'candidate-rp':
      writeCandidateRp(writer, message);
      break;
    default:
      message satisfies never;
  }
}

/** RFC 7761 4.9.3: a Register's checksum covers its header, or else the whole message. */
function hasGoodChecksum(bytes: Uint8Array, code: number): boolean {
  const isRegister = code === TYPE_CODE.register;
  if (isRegister && internetChecksum(bytes.subarray(0, REGISTER_HEADER_BYTES)) === 0) return true;
  return internetChecksum(bytes) === 0;
}
