import { type Address, formatAddress, networkOf } from '../../core/address.js';
import { Undecodable } from '../../core/decoding.js';

export const HOST_MASK_LENGTH = 32;

export function maskOf(length: number): Address {
  return networkOf(0xffff_ffff, length);
}

export function lengthOfMask(mask: Address): number {
  const length = Math.clz32(~mask);
  if (mask === maskOf(length)) return length;
  throw new Undecodable('bad-value', `the mask ${formatAddress(mask)} has a gap`);
}
