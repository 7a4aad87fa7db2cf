import { type Address, formatAddress, isLinkLocalGroup, isMulticast } from '../core/address.js';
import type { DecodeReason } from '../core/decoding.js';
import { type EncodedGroup, HOST_MASK_LENGTH } from './formats/addresses.js';

/** Why a message, or a part of one, was thrown away. */
export interface Refusal {
  readonly reason:
    | DecodeReason
    | 'wrong-destination'
    | 'unknown-neighbour'
    | 'bad-group'
    | 'bad-source'
    | 'wrong-rp'
    | 'not-from-rp'
    | 'not-bsr'
    | 'not-rpf-neighbour'
    | 'unwanted-copy'
    | 'source-specific-group';
  readonly detail: string;
}

export function isRoutedGroup(group: Address): boolean {
  return isMulticast(group) && !isLinkLocalGroup(group);
}

/** PIM-SM keeps state for single, routed groups only (RFC 7761 4.9.1, 4.9.5.1). */
export function badGroup(group: EncodedGroup): Refusal | undefined {
  const { address, maskLength, bidirectional } = group;
  if (isRoutedGroup(address) && maskLength === HOST_MASK_LENGTH && !bidirectional) return undefined;
  const kind = bidirectional ? 'bidirectional ' : '';
  return { reason: 'bad-group', detail: `${kind}${formatAddress(address)}/${maskLength}` };
}

export function badSource(source: Address): Refusal | undefined {
  if (source !== 0 && !isMulticast(source)) return undefined;
  return { reason: 'bad-source', detail: formatAddress(source) };
}
