/**
 * What a previous hop is believed to hold. A Resv is not acknowledged, so that is the last request
 * that drew no error. RFC 2205 2.5 leaves it in place when a larger one is refused, and this keeps a
 * merge from then asking for less.
 */
import { covers } from './flowspec.js';
import { type Descriptor, isSameDescriptor, type Selection } from './formats/descriptors.js';
import { includesSender, selectionKey } from './messages.js';

export class Standing {
  /** All by `selectionKey`. */
  private readonly asked = new Map<number, Descriptor>();
  private readonly before = new Map<number, Descriptor>();
  private readonly refused = new Set<number>();
  private readonly inPlace = new Set<number>();

  /** All that the previous hop is now asked for. */
  ask(demands: ReadonlyMap<number, { readonly descriptor: Descriptor }>): void {
    for (const [key, old] of this.asked) {
      const next = demands.get(key)?.descriptor;
      if (!next) this.forget(key);
      else if (!isSameDescriptor(old, next) && !this.refused.delete(key)) this.before.set(key, old);
    }
    for (const [key, { descriptor }] of demands) this.asked.set(key, descriptor);
  }

  /** A request that is still refused draws a new error each time. */
  askAgain(): void {
    this.refused.clear();
  }

  /** Without `failed`, the error is about every request. */
  refuse(failed: Selection | undefined, isInPlace: boolean): void {
    for (const key of failed ? [selectionKey(failed)] : this.asked.keys()) {
      if (!this.asked.has(key)) continue;
      this.refused.add(key);
      const before = this.before.get(key);
      if (isInPlace && before && failed && !includes(before, failed)) this.inPlace.add(key);
      else this.inPlace.delete(key);
    }
  }

  isRefused(descriptor: Descriptor): boolean {
    const key = selectionKey(descriptor);
    const asked = this.asked.get(key);
    return this.refused.has(key) && asked !== undefined && isSameDescriptor(descriptor, asked);
  }

  /** What the last refusal of such a request left in place, if that is known. */
  leftFor(selection: Selection): Descriptor | undefined {
    const key = selectionKey(selection);
    return this.inPlace.has(key) ? this.before.get(key) : undefined;
  }

  private forget(key: number): void {
    for (const each of [this.asked, this.before, this.refused, this.inPlace]) each.delete(key);
  }
}

/** Whether a reservation gives all that another asks for. */
export function includes(held: Descriptor, { flowspec, filter }: Selection): boolean {
  const hasSenders = filter.every((sender) => includesSender(held.filter, sender));
  return hasSenders && flowspec !== undefined && covers(held.flowspec, flowspec);
}
