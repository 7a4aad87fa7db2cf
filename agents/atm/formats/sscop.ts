/** The PDUs of SSCOP (Q.2110) that we use. Each ends with a word of its type and a number. */
import { ByteReader, ByteWriter } from '../../core/bytes.js';
import { Undecodable } from '../../core/decoding.js';

const TYPE = { begin: 1, 'begin-ack': 2, data: 8, poll: 10, status: 11 } as const;

export const SEQUENCE_MODULUS = 2 ** 24;

/** We never hold a sender back. */
const CREDIT = 2 ** 22;

export type SscopPdu =
  /** A BGAK repeats the N(SQ) of the BGN that it answers, in a byte that Q.2110 reserves. */
  | { readonly type: 'begin'; readonly attempt: number }
  | { readonly type: 'begin-ack'; readonly attempt: number }
  | { readonly type: 'data'; readonly sequence: number; readonly payload: Uint8Array }
  /** A poll has the next number to be sent, and a status the next that is expected. */
  | { readonly type: 'poll' | 'status'; readonly poll: number; readonly sequence: number };

export function encodeSscop(pdu: SscopPdu): Uint8Array {
  const writer = new ByteWriter();
  const end = (number: number, padding = 0): Uint8Array => {
    const first = (padding << 6) | TYPE[pdu.type];
    return writer.uint32(first * SEQUENCE_MODULUS + (number % SEQUENCE_MODULUS)).finish();
  };
  switch (pdu.type) {
    case 'begin':
    case 'begin-ack':
      writer.uint32(pdu.attempt);
      return end(CREDIT);
    case 'data': {
      const padding = -pdu.payload.length & 3;
      writer.bytes(pdu.payload).bytes(new Uint8Array(padding));
      return end(pdu.sequence, padding);
    }
    case 'poll':
      writer.uint32(pdu.poll);
      return end(pdu.sequence);
    case 'status':
      writer.uint32(pdu.poll).uint32((pdu.sequence + CREDIT) % SEQUENCE_MODULUS);
      return end(pdu.sequence);
  }
}

export function decodeSscop(bytes: Uint8Array): SscopPdu {
  const wordFromEnd = (count: number): number =>
    new ByteReader(bytes.subarray(bytes.length < 4 * count ? bytes.length : -4 * count)).uint32();
  const last = wordFromEnd(1);
  const sequence = last % SEQUENCE_MODULUS;
  const code = (last >>> 24) & 15;
  switch (code) {
    case TYPE.begin:
      return { type: 'begin', attempt: wordFromEnd(2) & 255 };
    case TYPE['begin-ack']:
      return { type: 'begin-ack', attempt: wordFromEnd(2) & 255 };
    case TYPE.data:
      return { type: 'data', sequence, payload: bytes.subarray(0, -4 - (last >>> 30)) };
    case TYPE.poll:
      return { type: 'poll', poll: wordFromEnd(2) % SEQUENCE_MODULUS, sequence };
    case TYPE.status:
      return { type: 'status', poll: wordFromEnd(3) % SEQUENCE_MODULUS, sequence };
    default:
      throw new Undecodable('unsupported', `SSCOP type ${code}`);
  }
}
