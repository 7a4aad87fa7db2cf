/** A binary heap. `peek` and `pop` give the item that comes before all others. */
export class Heap<Item> {
  private readonly items: Item[] = [];

  constructor(private readonly comesBefore: (a: Item, b: Item) => boolean) {}

  get size(): number {
    return this.items.length;
  }

  peek(): Item | undefined {
    return this.items[0];
  }

  push(item: Item): void {
    let index = this.items.length;
    while (index > 0) {
      const parentIndex = (index - 1) >> 1;
      const parent = this.items[parentIndex];
      if (parent === undefined || !this.comesBefore(item, parent)) break;
      this.items[index] = parent;
      index = parentIndex;
    }
    this.items[index] = item;
  }

  pop(): Item | undefined {
    const first = this.items[0];
    const last = this.items.pop();
    if (last !== undefined && this.items.length > 0) this.sinkFromTop(last);
    return first;
  }

  private sinkFromTop(item: Item): void {
    let index = 0;
    for (let childIndex = 1; childIndex < this.items.length; childIndex = index * 2 + 1) {
      let child = this.items[childIndex];
      const right = this.items[childIndex + 1];
      if (child === undefined) break;
      if (right !== undefined && this.comesBefore(right, child)) {
        child = right;
        childIndex++;
      }
      if (!this.comesBefore(child, item)) break;
      this.items[index] = child;
      index = childIndex;
    }
    this.items[index] = item;
  }
}
