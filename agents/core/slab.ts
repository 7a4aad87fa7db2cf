/** Large enough to make allocation cheap, and small enough that a kept packet holds little else. */
const SLAB_BYTES = 16 * 1024;

let slab = new ArrayBuffer(SLAB_BYTES);
let used = 0;

/** Zeroed bytes for a packet. A buffer of its own would cost ten times as much to make and collect. */
export function allocate(length: number): Uint8Array {
  if (length > SLAB_BYTES / 4) return new Uint8Array(length);
  if (used + length > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += length;
  return new Uint8Array(slab, used - length, length);
}
