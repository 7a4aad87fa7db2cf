import { readUint32, writeUint32 } from '../core/bytes.js';
import { IPV4_HEADER_BYTES } from '../core/ipv4.js';
import { UDP_HEADER_BYTES } from '../core/udp.js';

/** `MCTB` in ASCII. */
const MAGIC = 0x4d435442;
export const STAMP_BYTES = 20;

/** What an IP packet of a flow holds besides its UDP payload. */
export const PACKET_OVERHEAD_BYTES = IPV4_HEADER_BYTES + UDP_HEADER_BYTES;
export const MIN_PACKET_BYTES = PACKET_OVERHEAD_BYTES + STAMP_BYTES;

/** The start of every data packet's UDP payload. */
export interface Stamp {
  readonly flow: number;
  readonly sequence: number;
  /** On the trace's clock. Nanoseconds on the wire. */
  readonly sentAtMs: number;
}

export function writeStamp(payload: Uint8Array, stamp: Stamp): void {
  const nanoseconds = Math.round(stamp.sentAtMs * 1e6);
  writeUint32(payload, 0, MAGIC);
  writeUint32(payload, 4, stamp.flow);
  writeUint32(payload, 8, stamp.sequence);
  writeUint32(payload, 12, Math.floor(nanoseconds / 2 ** 32));
  writeUint32(payload, 16, nanoseconds >>> 0);
}

/** Nothing when the bytes at `offset` are not a stamp. */
export function readStamp(bytes: Uint8Array, offset = 0): Stamp | undefined {
  if (bytes.length - offset < STAMP_BYTES || readUint32(bytes, offset) !== MAGIC) return undefined;
  const nanoseconds = readUint32(bytes, offset + 12) * 2 ** 32 + readUint32(bytes, offset + 16);
  return {
    flow: readUint32(bytes, offset + 4),
    sequence: readUint32(bytes, offset + 8),
    sentAtMs: nanoseconds / 1e6,
  };
}
