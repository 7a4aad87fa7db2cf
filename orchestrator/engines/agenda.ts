/**
 * Items in the order of their times, and at equal times in the order in which they came. Every packet
 * and timer passes through one, so it is a binary heap of its own, with the keys in flat arrays.
 */
export class Agenda<Item> {
  private timesMs: number[] = [];
  private serials: number[] = [];
  private items: Item[] = [];
  private added = 0;

  get size(): number {
    return this.items.length;
  }

  /** Infinity when it is empty. */
  get nextMs(): number {
    return this.items.length > 0 ? (this.timesMs[0] ?? 0) : Number.POSITIVE_INFINITY;
  }

  peek(): Item | undefined {
    return this.items.length > 0 ? this.items[0] : undefined;
  }

  add(timeMs: number, item: Item): void {
    let index = this.items.length;
    // It is the latest to come, so it passes only those whose time is later.
    while (index > 0 && timeMs < (this.timesMs[(index - 1) >> 1] ?? 0)) {
      index = this.move((index - 1) >> 1, index);
    }
    this.put(index, timeMs, this.added++, item);
  }

  take(): Item | undefined {
    const { timesMs, serials, items } = this;
    const first = items[0];
    const last = items.length - 1;
    if (last > 0) {
      let hole = 0;
      for (let child = 1; child < last; child = 2 * hole + 1) {
        if (child + 1 < last && this.isBefore(child + 1, child)) child++;
        if (this.isBefore(last, child)) break;
        hole = this.move(child, hole);
      }
      this.move(last, hole);
    }
    timesMs.pop();
    serials.pop();
    items.pop();
    return first;
  }

  retain(isKept: (item: Item) => boolean): void {
    const { timesMs, serials, items } = this;
    const kept = items
      .map((item, index) => ({ item, timeMs: timesMs[index] ?? 0, serial: serials[index] ?? 0 }))
      .filter(({ item }) => isKept(item))
      .sort((a, b) => a.timeMs - b.timeMs || a.serial - b.serial);
    this.timesMs = kept.map(({ timeMs }) => timeMs);
    this.serials = kept.map(({ serial }) => serial);
    this.items = kept.map(({ item }) => item);
  }

  private isBefore(a: number, b: number): boolean {
    const gapMs = (this.timesMs[a] ?? 0) - (this.timesMs[b] ?? 0);
    return gapMs < 0 || (gapMs === 0 && (this.serials[a] ?? 0) < (this.serials[b] ?? 0));
  }

  /** Gives the place that is now free. */
  private move(from: number, to: number): number {
    const item = this.items[from];
    if (item !== undefined) this.put(to, this.timesMs[from] ?? 0, this.serials[from] ?? 0, item);
    return from;
  }

  private put(index: number, timeMs: number, serial: number, item: Item): void {
    this.timesMs[index] = timeMs;
    this.serials[index] = serial;
    this.items[index] = item;
  }
}
