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

/** A power of two. It takes 9 MB when full. */
const CAPACITY = 2 ** 17;
const FIELD = {
  number: 0,
  timeMs: 1,
  sender: 2,
  flow: 3,
  sequence: 4,
  ttl: 5,
  isTunnelled: 6,
  /** The serial number of the crossing before it in its hash chain. */
  previous: 7,
} as const;
const FIELD_COUNT = 8;

/** Spreads the flows over the hash table, while one flow's packets stay side by side. */
const FLOW_STRIDE = 40_503;

/** A ring of the latest crossings, in which those of one packet can be found quickly. */
export class RecentCrossings {
  /** Small at first, since most of a short run's cost would be to allocate and collect it. */
  private ring = new Float64Array((CAPACITY / 32) * FIELD_COUNT);
  private readonly latestByHash = new Float64Array(CAPACITY);
  /** Serial numbers start at 1, so that zero ends a chain. */
  private latest = 0;

  constructor(private readonly senders: Senders) {}

  add(crossing: Crossing): void {
    this.latest += 1;
    const start = startOf(this.latest);
    if (start === this.ring.length) this.grow();
    const { ring } = this;
    const hash = hashOf(crossing.flow, crossing.sequence);
    ring[start + FIELD.number] = crossing.number;
    ring[start + FIELD.timeMs] = crossing.timeMs;
    ring[start + FIELD.sender] = crossing.sender.index;
    ring[start + FIELD.flow] = crossing.flow;
    ring[start + FIELD.sequence] = crossing.sequence;
    ring[start + FIELD.ttl] = crossing.ttl;
    ring[start + FIELD.isTunnelled] = crossing.isTunnelled ? 1 : 0;
    ring[start + FIELD.previous] = this.latestByHash[hash] ?? 0;
    this.latestByHash[hash] = this.latest;
  }

  /** One packet's crossings that are still in the ring, latest first. */
  of(flow: number, sequence: number): Crossing[] {
    const found: Crossing[] = [];
    const overwritten = Math.max(0, this.latest - CAPACITY);
    let serial = this.latestByHash[hashOf(flow, sequence)] ?? 0;
    while (serial > overwritten) {
      const crossing = this.read(serial);
      if (crossing.flow === flow && crossing.sequence === sequence) found.push(crossing);
      serial = this.field(serial, FIELD.previous);
    }
    return found;
  }

  private grow(): void {
    const whole = new Float64Array(CAPACITY * FIELD_COUNT);
    whole.set(this.ring);
    this.ring = whole;
  }

  private read(serial: number): Crossing {
    return {
      number: this.field(serial, FIELD.number),
      timeMs: this.field(serial, FIELD.timeMs),
      sender: this.senders.at(this.field(serial, FIELD.sender)),
      flow: this.field(serial, FIELD.flow),
      sequence: this.field(serial, FIELD.sequence),
      ttl: this.field(serial, FIELD.ttl),
      isTunnelled: this.field(serial, FIELD.isTunnelled) === 1,
    };
  }

  private field(serial: number, field: number): number {
    return this.ring[startOf(serial) + field] ?? 0;
  }
}

function startOf(serial: number): number {
  return (serial & (CAPACITY - 1)) * FIELD_COUNT;
}

function hashOf(flow: number, sequence: number): number {
  return (Math.imul(flow, FLOW_STRIDE) + sequence) & (CAPACITY - 1);
}
