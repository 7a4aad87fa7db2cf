import type { Senders, Sighting } from './senders.js';

/** A data packet on a link. */
export interface Crossing extends Sighting {
  readonly flow: number;
  readonly sequence: number;
  /** The data packet's own, also inside a tunnel. */
  readonly ttl: number;
  /** Inside a control message, such as a PIM Register. */
  readonly isTunnelled: boolean;
}

/** A power of two. It takes 5 MB when full. */
const CAPACITY = 2 ** 17;
const FIRST_CAPACITY = 2 ** 12;

/** A crossing in the ring. Every data frame writes one, so it is kept to half a line of the cache. */
const OFFSET = {
  number: 0,
  timeMs: 8,
  flow: 16,
  sequence: 20,
  /** How far back the crossing before it in its hash chain is. */
  distance: 24,
  /** The sender's index, and in the lowest bits whether it is tunnelled and the TTL. */
  senderAndTtl: 28,
} as const;
const RECORD_BYTES = 32;
const TUNNELLED_BIT = 0x100;
const SENDER_SHIFT = 9;

/** Spreads the flows over the hash table, while one flow's packets stay side by side. */
const FLOW_STRIDE = 40_503;

/** A ring of the latest crossings, in which those of one packet can be found quickly. */
export class RecentCrossings {
  /** Small at first, since most of a short run's cost would be to allocate and collect it. */
  private ring = new DataView(new ArrayBuffer(FIRST_CAPACITY * RECORD_BYTES));
  private readonly latestByHash = new Float64Array(CAPACITY);
  /** Serial numbers start at 1, so that zero ends a chain. */
  private latest = 0;

  constructor(private readonly senders: Senders) {}

  add({ number, timeMs, flow, sequence, sender, isTunnelled, ttl }: Crossing): void {
    const serial = ++this.latest;
    if (serial === FIRST_CAPACITY) this.grow();
    const { ring, latestByHash } = this;
    const start = startOf(serial);
    const hash = hashOf(flow, sequence);
    const distance = serial - (latestByHash[hash] ?? 0);
    const senderAndTtl = (sender.index << SENDER_SHIFT) | (isTunnelled ? TUNNELLED_BIT : 0) | ttl;
    ring.setFloat64(start + OFFSET.number, number, true);
    ring.setFloat64(start + OFFSET.timeMs, timeMs, true);
    ring.setUint32(start + OFFSET.flow, flow, true);
    ring.setUint32(start + OFFSET.sequence, sequence, true);
    ring.setUint32(start + OFFSET.distance, Math.min(distance, CAPACITY), true);
    ring.setUint32(start + OFFSET.senderAndTtl, senderAndTtl, true);
    latestByHash[hash] = serial;
  }

  /** One packet's crossings that are still in the ring, latest first. */
  of(flow: number, sequence: number): Crossing[] {
    const found: Crossing[] = [];
    const overwritten = Math.max(0, this.latest - CAPACITY);
    let serial = this.latestByHash[hashOf(flow, sequence)] ?? 0;
    while (serial > overwritten) {
      const crossing = this.read(serial);
      if (crossing.flow === flow && crossing.sequence === sequence) found.push(crossing);
      serial -= this.ring.getUint32(startOf(serial) + OFFSET.distance, true);
    }
    return found;
  }

  private grow(): void {
    const whole = new Uint8Array(CAPACITY * RECORD_BYTES);
    whole.set(new Uint8Array(this.ring.buffer));
    this.ring = new DataView(whole.buffer);
  }

  private read(serial: number): Crossing {
    const { ring } = this;
    const start = startOf(serial);
    const senderAndTtl = ring.getUint32(start + OFFSET.senderAndTtl, true);
    return {
      number: ring.getFloat64(start + OFFSET.number, true),
      timeMs: ring.getFloat64(start + OFFSET.timeMs, true),
      sender: this.senders.at(senderAndTtl >>> SENDER_SHIFT),
      flow: ring.getUint32(start + OFFSET.flow, true),
      sequence: ring.getUint32(start + OFFSET.sequence, true),
      ttl: senderAndTtl & 0xff,
      isTunnelled: (senderAndTtl & TUNNELLED_BIT) !== 0,
    };
  }
}

function startOf(serial: number): number {
  return (serial & (CAPACITY - 1)) * RECORD_BYTES;
}

function hashOf(flow: number, sequence: number): number {
  return (Math.imul(flow, FLOW_STRIDE) + sequence) & (CAPACITY - 1);
}
