import { Agenda } from '../agenda.js';

/** Where things arrive, such as the far end of a link. */
export interface Target<Item> {
  arrive(item: Item): void;
}

/** Something that is on its way. It is in at most one list. A class for the same reason as `Waiting`. */
export class Arrival {
  next: Arrival | undefined;

  constructor(
    readonly dueMs: number,
    readonly target: Target<unknown>,
    readonly item: unknown,
  ) {}
}

/** First in, first out. */
export class ArrivalList {
  first: Arrival | undefined;
  last: Arrival | undefined;

  add(arrival: Arrival): void {
    if (this.last !== undefined) this.last.next = arrival;
    else this.first = arrival;
    this.last = arrival;
  }

  take(): Arrival | undefined {
    const { first } = this;
    if (first === undefined) return undefined;
    this.first = first.next;
    if (first.next === undefined) this.last = undefined;
    first.next = undefined;
    return first;
  }
}

/**
 * Arrivals in the order of their times, and at equal times in the order in which they came.
 * Where links are alike, most are due after all that came before them, and need no sorting.
 */
export class ArrivalSchedule {
  private readonly inOrder = new ArrivalList();
  /** Each is due before the last of `inOrder`, and came after any of `inOrder` that has the same time. */
  private readonly overtaking = new Agenda<Arrival>();

  /** Nothing unless one is due by then. */
  takeDueBy(timeMs: number): Arrival | undefined {
    const { first } = this.inOrder;
    if (first === undefined) return undefined;
    const overtaker = this.overtaking.peek();
    if (overtaker !== undefined && overtaker.dueMs < first.dueMs) {
      return overtaker.dueMs <= timeMs ? this.overtaking.take() : undefined;
    }
    return first.dueMs <= timeMs ? this.inOrder.take() : undefined;
  }

  add(arrival: Arrival): void {
    const { last } = this.inOrder;
    if (last !== undefined && arrival.dueMs < last.dueMs)
      this.overtaking.add(arrival.dueMs, arrival);
    else this.inOrder.add(arrival);
  }
}
