import type { Address } from '../../../agents/core/address.js';
import { MAX_LEVELS } from '../../../agents/core/diffserv.js';
import { Heap } from '../../../agents/core/heap.js';
import { IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { CONTROL_TOS } from '../../../agents/core/traffic-control.js';
import { classQueuePackets } from '../class-queue.js';
import type { SimClass } from './sim-classes.js';

export interface Waiting {
  readonly packet: Uint8Array;
  readonly nextHop: Address;
}

/** Where packets wait for a line. */
export interface SimQueue<Item> {
  /** Loses the packet if there is no room. `limit` is the link's `queue`. */
  add(item: Item, limit: number, nowMs: number): void;
  take(): Item | undefined;
}

export class DropTailQueue<Item = Waiting> implements SimQueue<Item> {
  private readonly items: Item[] = [];

  add(item: Item, limit: number): void {
    if (this.items.length < limit) this.items.push(item);
  }

  take(): Item | undefined {
    return this.items.shift();
  }
}

interface Reserved extends Waiting {
  readonly owner: SimClass;
  readonly deadlineMs: number;
}

/**
 * Control traffic, then the classes, then DiffServ's levels, then best effort. Among the classes the earliest deadline goes
 * first, which is the Virtual Clock discipline: it serves each as a wire of its own rate would, late
 * by at most the one packet that is already on the line.
 */
export class ClassQueue implements SimQueue<Waiting> {
  private readonly control = new DropTailQueue();
  private readonly reserved = new Heap<Reserved>((a, b) => a.deadlineMs < b.deadlineMs);
  /** Best effort, and then each level. */
  private readonly others = Array.from({ length: MAX_LEVELS + 1 }, () => new DropTailQueue());

  constructor(
    private readonly classes: () => Iterable<SimClass>,
    private readonly levelOf: (packet: Uint8Array) => number,
  ) {}

  add(waiting: Waiting, limit: number, nowMs: number): void {
    const { packet } = waiting;
    if ((packet[IPV4_OFFSET.tos] ?? 0) >= CONTROL_TOS) {
      this.control.add(waiting, limit);
      return;
    }
    for (const owner of this.classes()) {
      if (!owner.admits(packet, nowMs)) continue;
      if (owner.waiting >= classQueuePackets(owner.definition.policer)) return;
      owner.waiting++;
      this.reserved.push({ ...waiting, owner, deadlineMs: owner.nextDeadlineMs(packet, nowMs) });
      return;
    }
    this.others[this.levelOf(packet)]?.add(waiting, limit);
  }

  take(): Waiting | undefined {
    return this.control.take() ?? this.takeReserved() ?? this.takeOther();
  }

  private takeOther(): Waiting | undefined {
    for (let level = 1; level <= MAX_LEVELS; level++) {
      const next = this.others[level]?.take();
      if (next) return next;
    }
    return this.others[0]?.take();
  }

  private takeReserved(): Waiting | undefined {
    const next = this.reserved.pop();
    if (next) next.owner.waiting--;
    return next;
  }
}
