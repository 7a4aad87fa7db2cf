import type { Address } from '../../core/address.js';
import type { JsonObject, NodePorts } from '../../core/ports.js';
import type { PimEvent } from '../events.js';
import { badSource } from '../refusal.js';
import type { RpMapping } from '../rp-mapping.js';
import { bestMapping } from './hash.js';
import { Mappings } from './mappings.js';
import type { GroupRange } from './messages.js';
import { ALL_GROUPS, isWithin, rangeOf } from './ranges.js';
import { DEFAULT_HASH_MASK_LENGTH } from './settings.js';

/** The RP-Set that a router has learnt, and RP(G) from it (RFC 5059 3.6). */
export class RpSet implements RpMapping {
  hashMaskLength = DEFAULT_HASH_MASK_LENGTH;
  private readonly mappings: Mappings;
  private readonly listeners: (() => void)[] = [];

  /** `fallback` serves the groups that no learnt range covers. */
  constructor(
    ports: NodePorts<PimEvent>,
    private readonly fallback: RpMapping,
  ) {
    this.mappings = new Mappings(ports, 'rp-set', () => this.notify());
    fallback.onChange(() => this.notify());
  }

  /** RFC 5059 3.6: a BIDIR range is neither ignored nor taken for a sparse-mode one. */
  rpOf(group: Address): Address | undefined {
    const best = bestMapping(this.mappings.all(), group, this.hashMaskLength);
    if (!best) return this.fallback.rpOf(group);
    return best.bidirectional ? undefined : best.rp;
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  includes(rp: Address): boolean {
    return this.mappings.all().some((mapping) => mapping.rp === rp);
  }

  /** "Store RP-Set" of RFC 5059 3.1.5. A range that lacks some of its RPs changes nothing. */
  store(ranges: readonly GroupRange[], hashMaskLength: number): void {
    if (ranges.length === 0) return;
    const before = this.mappings.version;
    const isRehashed = hashMaskLength !== this.hashMaskLength;
    this.hashMaskLength = hashMaskLength;
    for (const range of ranges) if (range.rps.length >= range.rpCount) this.replace(range);
    if (isRehashed || this.mappings.version !== before) this.notify();
  }

  rows(): JsonObject[] {
    return this.mappings.rows();
  }

  private replace({ group, rps }: GroupRange): void {
    const range = rangeOf(group);
    if (!isWithin(range, ALL_GROUPS)) return;
    for (const old of this.mappings.of(range)) {
      if (!rps.some(({ rp }) => rp === old.rp)) this.mappings.remove(old);
    }
    for (const entry of rps.filter(({ rp }) => !badSource(rp))) {
      this.mappings.set({ ...entry, range, bidirectional: group.bidirectional });
    }
  }

  private notify(): void {
    for (const listener of this.listeners) listener();
  }
}
