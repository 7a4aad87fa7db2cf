import { decodeIpv4, encodeIpv4, headerLength, type Ipv4Packet } from './ipv4.js';

/** How long Linux keeps the pieces of an unfinished packet (`ipfrag_time`). */
const REASSEMBLY_TIMEOUT_MS = 30_000;
const MAX_UNFINISHED_PACKETS = 1024;

/** Splits a packet to fit `mtu`. The caller decides whether Don't Fragment forbids that. */
export function fragment(bytes: Uint8Array, mtu: number): Uint8Array[] {
  if (bytes.length <= mtu) return [bytes];
  const decoded = decodeIpv4(bytes);
  if (!decoded.ok) return [];
  const packet = decoded.value;
  const step = (mtu - headerLength(bytes)) & ~7;
  const pieces: Uint8Array[] = [];
  for (let offset = 0; offset < packet.payload.length; offset += step) {
    pieces.push(
      encodeIpv4({
        ...packet,
        dontFragment: false,
        moreFragments: packet.moreFragments || offset + step < packet.payload.length,
        fragmentOffsetBytes: packet.fragmentOffsetBytes + offset,
        payload: packet.payload.subarray(offset, offset + step),
      }),
    );
  }
  return pieces;
}

interface Unfinished {
  readonly startedMs: number;
  readonly pieces: Ipv4Packet[];
}

/** Puts fragments together again, in any order and with repeats. */
export class Reassembler {
  /** Oldest first. */
  private readonly unfinished = new Map<string, Unfinished>();

  /** Gives the whole packet once its last piece is in. A whole packet passes straight through. */
  add(packet: Ipv4Packet, nowMs: number): Ipv4Packet | undefined {
    if (!packet.moreFragments && packet.fragmentOffsetBytes === 0) return packet;
    this.forgetOld(nowMs);
    const key = `${packet.source} ${packet.destination} ${packet.protocol} ${packet.id}`;
    const entry = this.unfinished.get(key) ?? { startedMs: nowMs, pieces: [] };
    this.unfinished.set(key, entry);
    entry.pieces.push({ ...packet, payload: new Uint8Array(packet.payload) });
    const whole = join(entry.pieces);
    if (whole) this.unfinished.delete(key);
    return whole;
  }

  private forgetOld(nowMs: number): void {
    for (const [key, { startedMs }] of this.unfinished) {
      const isFresh = nowMs - startedMs < REASSEMBLY_TIMEOUT_MS;
      if (isFresh && this.unfinished.size < MAX_UNFINISHED_PACKETS) return;
      this.unfinished.delete(key);
    }
  }
}

function join(pieces: Ipv4Packet[]): Ipv4Packet | undefined {
  pieces.sort((a, b) => a.fragmentOffsetBytes - b.fragmentOffsetBytes);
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
