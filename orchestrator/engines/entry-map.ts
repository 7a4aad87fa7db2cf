import { type Address, mapKeyOf } from '../../agents/core/address.js';

/** A map keyed by source and group, with no key to build on the path of every packet. */
export class EntryMap<Value> {
  private readonly groups = new Map<Address, Map<Address, Value>>();

  get(source: Address, group: Address): Value | undefined {
    return this.groups.get(mapKeyOf(group))?.get(mapKeyOf(source));
  }

  set(source: Address, group: Address, value: Value): void {
    const sources = this.groups.get(mapKeyOf(group)) ?? new Map<Address, Value>();
    this.groups.set(mapKeyOf(group), sources.set(mapKeyOf(source), value));
  }

  delete(source: Address, group: Address): void {
    const sources = this.groups.get(mapKeyOf(group));
    sources?.delete(mapKeyOf(source));
    if (sources?.size === 0) this.groups.delete(mapKeyOf(group));
  }

  clear(): void {
    this.groups.clear();
  }

  values(): Value[] {
    return [...this.groups.values()].flatMap((sources) => [...sources.values()]);
  }
}
