/** The choice of one RP for a group (RFC 7761 4.7.1, 4.7.2). */
import { type Address, networkOf, prefixContains } from '../../core/address.js';
import type { Mapping } from './mappings.js';

const MULTIPLIER = 1103515245;
const INCREMENT = 12345;

/** The longest range, then the best priority, the highest hash and the highest address. */
export function bestMapping(
  mappings: readonly Mapping[],
  group: Address,
  hashMaskLength: number,
): Mapping | undefined {
  const hashOf = ({ rp }: Mapping): number => hashValue(group, hashMaskLength, rp);
  const bestFirst = (a: Mapping, b: Mapping): number =>
    b.range.length - a.range.length ||
    a.priority - b.priority ||
    hashOf(b) - hashOf(a) ||
    b.rp - a.rp;
  return mappings.filter(({ range }) => prefixContains(range, group)).sort(bestFirst)[0];
}

/** Value(G,M,C(i)). The result is modulo 2^31, so products may wrap at 32 bits. */
export function hashValue(group: Address, hashMaskLength: number, rp: Address): number {
  const ofGroup = Math.imul(MULTIPLIER, networkOf(group, hashMaskLength)) + INCREMENT;
  return (Math.imul(MULTIPLIER, ofGroup ^ rp) + INCREMENT) & 0x7fff_ffff;
}
