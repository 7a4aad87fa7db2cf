import { decodeIpv4, encodeIpv4, headerLength, type Ipv4Packet } from './ipv4.js';

/** How long Linux keeps the pieces of an unfinished packet (`ipfrag_time`). */
const REASSEMBLY_TIMEOUT_MS = 30_000;
const MAX_UNFINISHED_PACKETS = 1024;
/** Linux's `ipfrag_high_thresh`. */
const MAX_UNFINISHED_BYTES = 4 * 1024 * 1024;
/** The largest packet, cut for the least MTU of RFC 791, has 1,365. */
const MAX_PIECES = 2048;
/** About what a piece costs in memory beside its payload. */
const PIECE_OVERHEAD_BYTES = 256;

/** Splits a packet to fit `mtu`. The caller decides whether Don't Fragment forbids that. */
export function fragment(bytes: Uint8Array, mtu: number): Uint8Array[] {
  if (bytes.length <= mtu) return [bytes];
  const decoded = decodeIpv4(bytes);
  if (!decoded.ok) return [];
  const packet = decoded.value;
  const step = (mtu - headerLength(bytes)) & ~7;
  const pieces: Uint8Array[] = [];
  for (let offset = 0; offset < packet.payload.length; offset += step) {
    pieces.push(sliceOf(packet, offset, offset + step));
  }
  return pieces;
}

/** The fragment that holds the packet's payload from `start`, a multiple of 8, up to `end`. */
export function sliceOf(packet: Ipv4Packet, start: number, end: number): Uint8Array {
  return encodeIpv4({
    ...packet,
    dontFragment: false,
    moreFragments: packet.moreFragments || end < packet.payload.length,
    fragmentOffsetBytes: packet.fragmentOffsetBytes + start,
    payload: packet.payload.subarray(start, end),
  });
}

interface Unfinished {
  readonly startedMs: number;
  readonly pieces: Ipv4Packet[];
  heldBytes: number;
}

/** Puts fragments together again, in any order and with repeats, in bounded memory. */
export class Reassembler {
  /** Oldest first. */
  private readonly unfinished = new Map<string, Unfinished>();
  private heldBytes = 0;

  /**
   * Gives the whole packet once its last piece is in. A whole packet passes straight through.
   * Pieces of different `place`s are kept apart.
   */
  add(packet: Ipv4Packet, nowMs: number, place = 0): Ipv4Packet | undefined {
    if (!packet.moreFragments && packet.fragmentOffsetBytes === 0) return packet;
    this.forgetOld(nowMs);
    const key = `${place} ${packet.source} ${packet.destination} ${packet.protocol} ${packet.id}`;
    const entry = this.unfinished.get(key) ?? { startedMs: nowMs, pieces: [], heldBytes: 0 };
    this.unfinished.set(key, entry);
    const { pieces } = entry;
    const before = pieces.findLastIndex(
      (piece) => piece.fragmentOffsetBytes <= packet.fragmentOffsetBytes,
    );
    pieces.splice(before + 1, 0, { ...packet, payload: new Uint8Array(packet.payload) });
    const cost = packet.payload.length + PIECE_OVERHEAD_BYTES;
    entry.heldBytes += cost;
    this.heldBytes += cost;
    const whole = join(pieces);
    if (whole || pieces.length === MAX_PIECES) this.forget(key, entry);
    return whole;
  }

  private forgetOld(nowMs: number): void {
    for (const [key, entry] of this.unfinished) {
      const isFresh = nowMs - entry.startedMs < REASSEMBLY_TIMEOUT_MS;
      const hasRoom =
        this.unfinished.size < MAX_UNFINISHED_PACKETS && this.heldBytes < MAX_UNFINISHED_BYTES;
      if (isFresh && hasRoom) return;
      this.forget(key, entry);
    }
  }

  private forget(key: string, entry: Unfinished): void {
    this.unfinished.delete(key);
    this.heldBytes -= entry.heldBytes;
  }
}

/** `pieces` are in the order of their offsets. */
function join(pieces: readonly Ipv4Packet[]): Ipv4Packet | undefined {
  let covered = 0;
  for (const piece of pieces) {
    if (piece.fragmentOffsetBytes > covered) return undefined;
    covered = Math.max(covered, piece.fragmentOffsetBytes + piece.payload.length);
  }
  const [first] = pieces;
  if (!first || pieces.every((piece) => piece.moreFragments)) return undefined;
  const payload = new Uint8Array(covered);
  for (const piece of pieces) payload.set(piece.payload, piece.fragmentOffsetBytes);
  return { ...first, moreFragments: false, payload };
}
