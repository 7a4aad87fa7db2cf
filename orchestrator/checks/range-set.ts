import { itemAt } from '../lab/plan.js';

/** Includes `from` and excludes `until`. */
export interface Range {
  from: number;
  until: number;
}

/** A set of whole numbers that takes room for its gaps alone, and grows quickest at the top. */
export class RangeSet {
  /** Rising, with a gap between each and the next. */
  private readonly ranges: Range[] = [];

  get rangeCount(): number {
    return this.ranges.length;
  }

  /** Whether the value was new. */
  add(value: number): boolean {
    const { ranges } = this;
    const index = this.countStartingBy(value);
    const below = index > 0 ? ranges[index - 1] : undefined;
    if (below && value < below.until) return false;
    const above = index < ranges.length ? ranges[index] : undefined;
    const joinsAbove = above?.from === value + 1;
    if (below?.until === value) {
      below.until = joinsAbove ? above.until : value + 1;
      if (joinsAbove) ranges.splice(index, 1);
    } else if (joinsAbove) {
      above.from = value;
    } else {
      ranges.splice(index, 0, { from: value, until: value + 1 });
    }
    return true;
  }

  /** The parts of `span` that are in the set. */
  *within(span: Range): Generator<Range> {
    const first = Math.max(0, this.countStartingBy(span.from) - 1);
    for (let index = first; index < this.ranges.length; index += 1) {
      const range = itemAt(this.ranges, index);
      if (range.from >= span.until) return;
      const part = overlap(range, span);
      if (part) yield part;
    }
  }

  /** The parts of `span` that are not in the set. */
  *gapsWithin(span: Range): Generator<Range> {
    let from = span.from;
    for (const present of this.within(span)) {
      if (from < present.from) yield { from, until: present.from };
      from = present.until;
    }
    if (from < span.until) yield { from, until: span.until };
  }

  /** The highest member that is at most `value`. */
  floor(value: number): number | undefined {
    const range = this.ranges[this.countStartingBy(value) - 1];
    return range && Math.min(value, range.until - 1);
  }

  /** Adds every number from zero up to `member`, which must be in the set. */
  fillUpTo(member: number): void {
    this.ranges.splice(0, this.countStartingBy(member) - 1);
    itemAt(this.ranges, 0).from = 0;
  }

  private countStartingBy(value: number): number {
    const { ranges } = this;
    let low = 0;
    let high = ranges.length;
    if (high > 0 && itemAt(ranges, high - 1).from <= value) return high;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (itemAt(ranges, middle).from <= value) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export function overlap(a: Range, b: Range): Range | undefined {
  const from = Math.max(a.from, b.from);
  const until = Math.min(a.until, b.until);
  return from < until ? { from, until } : undefined;
}
