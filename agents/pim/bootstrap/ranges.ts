/** Group ranges, between their form on the wire and a plain prefix. */
import {
  address,
  formatPrefix,
  networkOf,
  type Prefix,
  prefixContains,
} from '../../core/address.js';
import type { EncodedGroup } from '../formats/addresses.js';

export const ALL_GROUPS: Prefix = { address: address('224.0.0.0'), length: 4 };

export function rangeOf(group: EncodedGroup): Prefix {
  return { address: networkOf(group.address, group.maskLength), length: group.maskLength };
}

export function rangeKey(group: EncodedGroup): string {
  return formatPrefix(rangeOf(group));
}

export function encodedRange(range: Prefix, bidirectional = false): EncodedGroup {
  return { address: range.address, maskLength: range.length, bidirectional, adminScope: false };
}

export function isWithin(inner: Prefix, outer: Prefix): boolean {
  return inner.length >= outer.length && prefixContains(outer, inner.address);
}
