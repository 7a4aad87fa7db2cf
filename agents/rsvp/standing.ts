/**
 * What a previous hop is believed to hold. A Resv is not acknowledged, so that is the last request
 * that drew no error. RFC 2205 2.5 leaves it in place when a larger one is refused, and this keeps a
 * merge from then asking for less.
 */
import { covers } from './flowspec.js';
import type { Descriptor, Selection } from './formats/descriptors.js';
import { includesSender, selectionKey } from './messages.js';

export class Standing {
  /** All by `selectionKey`. */
  private readonly asked = new Map<string, Descriptor>();
  private readonly before = new Map<string, Descriptor>();
  private readonly refused = new Set<string>();
  private readonly inPlace = new Set<string>();

  /** All that the previous hop is now asked for. */
  ask(descriptors: ReadonlyMap<string, Descriptor>): void {
    for (const [key, old] of this.asked) {
      const next = descriptors.get(key);
      if (!next) this.forget(key);
      else if (!isSame(old, next) && !this.refused.delete(key)) this.before.set(key, old);
    }
    for (const [key, descriptor] of descriptors) this.asked.set(key, descriptor);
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
    return this.refused.has(key) && isSame(descriptor, this.asked.get(key));
  }

  /** What the last refusal of such a request left in place, if that is known. */
  leftFor(selection: Selection): Descriptor | undefined {
    const key = selectionKey(selection);
    return this.inPlace.has(key) ? this.before.get(key) : undefined;
  }

  private forget(key: string): void {
    for (const each of [this.asked, this.before, this.refused, this.inPlace]) each.delete(key);
  }
}

/** Whether a reservation gives all that another asks for. */
export function includes(held: Descriptor, { flowspec, filter }: Selection): boolean {
  const hasSenders = filter.every((sender) => includesSender(held.filter, sender));
  return hasSenders && flowspec !== undefined && covers(held.flowspec, flowspec);
}

function isSame(a: Descriptor, b: Descriptor | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
