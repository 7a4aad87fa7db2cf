/** The Fletcher checksum of ISO 8473, which covers an LSA but for its age (RFC 2328 12.1.7). */
import { readUint16, writeUint16 } from '../../core/bytes.js';

const AGE_BYTES = 2;
const CHECKSUM_OFFSET = 16;

export function storeFletcher(lsa: Uint8Array): void {
  writeUint16(lsa, CHECKSUM_OFFSET, 0);
  const [sum, sumOfSums] = sums(lsa);
  const bytesAfterFirst = lsa.length - CHECKSUM_OFFSET - 1;
  const first = residue(bytesAfterFirst * sum - sumOfSums);
  lsa.set([first, residue(-sum - first)], CHECKSUM_OFFSET);
}

export function hasGoodFletcher(lsa: Uint8Array): boolean {
  return readUint16(lsa, CHECKSUM_OFFSET) !== 0 && sums(lsa).every((sum) => sum === 0);
}

function sums(lsa: Uint8Array): [sum: number, sumOfSums: number] {
  let [sum, sumOfSums] = [0, 0];
  for (let offset = AGE_BYTES; offset < lsa.length; offset++) {
    sum += lsa[offset] ?? 0;
    sumOfSums += sum;
  }
  return [sum % 255, sumOfSums % 255];
}

/** From 1 to 255, since a checksum of zero would mean that there is none. */
function residue(value: number): number {
  return ((value % 255) + 255) % 255 || 255;
}
