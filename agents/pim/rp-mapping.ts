import type { Address } from '../core/address.js';
import type { TreesSlot } from '../core/trees.js';

/** Where RP(G) comes from (RFC 7761 4.7). It is never asked about a source-specific group. */
export interface RpMapping {
  rpOf(group: Address): Address | undefined;
  /** The RP of some group may have changed. */
  onChange(listener: () => void): void;
}

/** One RP, or none, for every group and for good. */
export function staticRp(rp: Address | undefined): RpMapping {
  return { rpOf: () => rp, onChange: () => {} };
}

/** Whatever another agent of the node chooses. */
export function placedRp(trees: TreesSlot): RpMapping {
  return {
    rpOf: (group) => trees.placedRp?.(group),
    onChange(listener) {
      trees.onPlacement = listener;
    },
  };
}
