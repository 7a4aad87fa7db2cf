import { MAX_LEVELS } from '../../../agents/core/diffserv.js';
import { IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { CONTROL_TOS } from '../../../agents/core/traffic-control.js';
import { Agenda } from '../agenda.js';
import { classQueuePackets } from '../class-queue.js';
import type { SimClass } from './sim-class.js';

/** Not a literal: V8 would see the start-up's floods last, and put all later ones in its old heap. */
export class Waiting {
  constructor(
    readonly packet: Uint8Array,
    /** The routers that it has passed, which the TTL in `packet` does not show yet. */
    readonly hops: number,
    /** Its address by `mapKeyOf`, which takes no room of its own. */
    readonly nextHopBits: number,
  ) {}
}

/** Where packets wait for a line. */
export interface SimQueue<Item> {
  readonly isEmpty: boolean;
  /** Loses the packet if there is no room. `limit` is the link's `queue`. */
  add(item: Item, limit: number, nowMs: number): void;
  take(): Item | undefined;
  /** The same as to add it to an empty queue and take it, for a queue that keeps accounts. */
  pass?(item: Item, nowMs: number): void;
}

export class DropTailQueue<Item = Waiting> implements SimQueue<Item> {
  private readonly items: Item[] = [];

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  add(item: Item, limit: number): void {
    if (this.items.length < limit) this.items.push(item);
  }

  take(): Item | undefined {
    return this.isEmpty ? undefined : this.items.shift();
  }
}

interface Reserved {
  readonly waiting: Waiting;
  readonly owner: SimClass;
}

/**
 * Control traffic, then the classes, then DiffServ's levels, then best effort. Among the classes the earliest deadline goes
 * first, which is the Virtual Clock discipline: it serves each as a wire of its own rate would, late
 * by at most the one packet that is already on the line.
 */
export class ClassQueue implements SimQueue<Waiting> {
  private readonly control = new DropTailQueue();
  private readonly reserved = new Agenda<Reserved>();
  /** Best effort, and then each level. */
  private readonly others = Array.from({ length: MAX_LEVELS + 1 }, () => new DropTailQueue());

  constructor(
    private readonly classOf: (packet: Uint8Array) => SimClass | undefined,
    private readonly levelOf: (packet: Uint8Array) => number,
  ) {}

  get isEmpty(): boolean {
    return this.reserved.size === 0 && this.control.isEmpty && this.others.every(isEmpty);
  }

  add(waiting: Waiting, limit: number, nowMs: number): void {
    const { packet } = waiting;
    if (isControl(packet)) {
      this.control.add(waiting, limit);
      return;
    }
    const owner = this.admit(packet, nowMs);
    if (!owner) {
      this.others[this.levelOf(packet)]?.add(waiting, limit);
    } else if (owner.waiting < classQueuePackets(owner.definition.policer)) {
      owner.waiting++;
      this.reserved.add(owner.nextDeadlineMs(packet, nowMs), { waiting, owner });
    }
  }

  pass({ packet }: Waiting, nowMs: number): void {
    if (!isControl(packet)) this.admit(packet, nowMs)?.nextDeadlineMs(packet, nowMs);
  }

  take(): Waiting | undefined {
    return this.control.take() ?? this.takeReserved() ?? this.takeOther();
  }

  private admit(packet: Uint8Array, nowMs: number): SimClass | undefined {
    const owner = this.classOf(packet);
    return owner?.admits(packet, nowMs) ? owner : undefined;
  }

  private takeOther(): Waiting | undefined {
    for (let level = 1; level <= MAX_LEVELS; level++) {
      const next = this.others[level]?.take();
      if (next) return next;
    }
    return this.others[0]?.take();
  }

  private takeReserved(): Waiting | undefined {
    const next = this.reserved.take();
    if (next) next.owner.waiting--;
    return next?.waiting;
  }
}

function isEmpty(queue: DropTailQueue): boolean {
  return queue.isEmpty;
}

export function isControl(packet: Uint8Array): boolean {
  return (packet[IPV4_OFFSET.tos] ?? 0) >= CONTROL_TOS;
}
