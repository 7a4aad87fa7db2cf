import { type Address, networkOf, type Prefix } from './address.js';

/** A value for each of some prefixes, found by the prefix or by the longest match. */
export class PrefixMap<Value> {
  /** The longest prefixes come first. */
  private readonly byLength: { length: number; values: Map<Address, Value> }[] = [];

  get({ address, length }: Prefix): Value | undefined {
    return this.byLength.find((each) => each.length === length)?.values.get(address);
  }

  set({ address, length }: Prefix, value: Value): void {
    const existing = this.byLength.find((each) => each.length === length);
    if (existing) {
      existing.values.set(address, value);
      return;
    }
    this.byLength.push({ length, values: new Map([[address, value]]) });
    this.byLength.sort((a, b) => b.length - a.length);
  }

  match(address: Address): Value | undefined {
    for (const { length, values } of this.byLength) {
      const value = values.get(networkOf(address, length));
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** Those of the shortest prefixes first. */
  values(): Value[] {
    return this.byLength.toReversed().flatMap(({ values }) => [...values.values()]);
  }
}
