import { readUint16, writeUint16 } from './bytes.js';

/**
 * The Internet checksum. Over bytes that hold their correct checksum, it is zero.
 * `initialSum` adds the words of a pseudo-header.
 */
export function internetChecksum(bytes: Uint8Array, initialSum = 0): number {
  let sum = initialSum;
  for (let offset = 0; offset < bytes.length; offset += 2) sum += readUint16(bytes, offset);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** Computes the checksum of `bytes` and stores it in them at `offset`. */
export function storeChecksum(bytes: Uint8Array, offset: number): void {
  writeUint16(bytes, offset, 0);
  writeUint16(bytes, offset, internetChecksum(bytes));
}
