import { writeUint16 } from './bytes.js';

/**
 * The Internet checksum. Over bytes that hold their correct checksum, it is zero.
 * `initialSum` adds the words of a pseudo-header.
 */
export function internetChecksum(bytes: Uint8Array, initialSum = 0): number {
  return checksumOfRange(bytes, 0, bytes.length, initialSum);
}

/** The same of a part of the bytes, since a view of that part would cost more than the sum. */
export function checksumOfRange(
  bytes: Uint8Array,
  start: number,
  end: number,
  initialSum = 0,
): number {
  let high = 0;
  let low = initialSum;
  let offset = start;
  for (; offset + 1 < end; offset += 2) {
    high += bytes[offset] ?? 0;
    low += bytes[offset + 1] ?? 0;
  }
  if (offset < end) high += bytes[offset] ?? 0;
  let sum = high * 0x100 + low;
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** Computes the checksum of `bytes` and stores it in them at `offset`. */
export function storeChecksum(bytes: Uint8Array, offset: number): void {
  writeUint16(bytes, offset, 0);
  writeUint16(bytes, offset, internetChecksum(bytes));
}
