/** The set expressions of RFC 9776 4.2.16. */
import type { Address } from '../core/address.js';

interface Lookup {
  has(source: Address): boolean;
}

/** A-B, or A-B-C. */
export function minus(a: Iterable<Address>, ...others: readonly Lookup[]): Address[] {
  return [...a].filter((source) => !others.some((other) => other.has(source)));
}

/** A*B. */
export function common(a: Iterable<Address>, b: Lookup): Address[] {
  return [...a].filter((source) => b.has(source));
}

/** Counts one transmission for each source with retransmission state, and forgets those done. */
export function countDown(transmissionsLeft: Map<Address, number>): void {
  for (const [source, left] of transmissionsLeft) {
    if (left > 1) transmissionsLeft.set(source, left - 1);
    else transmissionsLeft.delete(source);
  }
}
