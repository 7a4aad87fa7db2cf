import { formatAddress, formatPrefix, type Prefix } from '../../core/address.js';
import type { JsonObject, NodePorts } from '../../core/ports.js';
import type { PimEvent } from '../events.js';
import { badSource, type Refusal } from '../refusal.js';
import { Mappings } from './mappings.js';
import { type CandidateRpAdvertisement, type GroupRange, MAX_COUNT } from './messages.js';
import { ALL_GROUPS, encodedRange, isWithin, rangeOf } from './ranges.js';
import type { BootstrapSettings } from './settings.js';

interface KnownRange {
  readonly range: Prefix;
  readonly changedAtMs: number;
}

/** The elected BSR's C-RP-Set, and the RP-Set that it makes of it (RFC 5059 3.3). */
export class CandidateRpSet {
  private readonly mappings: Mappings;
  /** Those that have candidates, and those that lately lost their last. */
  private readonly known = new Map<string, KnownRange>();

  constructor(
    private readonly ports: NodePorts<PimEvent>,
    private readonly settings: BootstrapSettings,
    private readonly onChange: () => void,
  ) {
    this.mappings = new Mappings(ports, 'candidate-rp-set', ({ range }) => this.changed(range));
  }

  /** A bad range does not spoil the others. Gives the first that was passed over. */
  receive(message: CandidateRpAdvertisement): Refusal | undefined {
    const { rp, priority, holdTimeSeconds, groups } = message;
    if (badSource(rp)) return { reason: 'bad-value', detail: `RP ${formatAddress(rp)}` };
    let refusal: Refusal | undefined;
    // A candidate of RFC 2362 names no range, and means all.
    for (const group of groups.length > 0 ? groups : [encodedRange(ALL_GROUPS)]) {
      const range = rangeOf(group);
      if (!isWithin(range, ALL_GROUPS)) {
        refusal ??= { reason: 'bad-group', detail: formatPrefix(range) };
        continue;
      }
      const before = this.mappings.version;
      const { bidirectional } = group;
      this.mappings.set({ range, bidirectional, rp, priority, holdTimeSeconds });
      if (this.mappings.version !== before) this.changed(range);
    }
    return refusal;
  }

  /** RFC 5059 4.1.1: a range that has lost its last RP is announced, empty, for BS_Timeout. */
  ranges(): GroupRange[] {
    const nowMs = this.ports.clock.nowMs();
    for (const [key, { range, changedAtMs }] of this.known) {
      const isOld = nowMs - changedAtMs > this.settings.timeoutMs;
      if (isOld && this.mappings.of(range).length === 0) this.known.delete(key);
    }
    return [...this.known.values()].map(({ range }) => this.announcementOf(range));
  }

  clear(): void {
    for (const mapping of this.mappings.all()) this.mappings.remove(mapping);
    this.known.clear();
  }

  rows(): JsonObject[] {
    return this.mappings.rows();
  }

  /** One mode for a range, BIDIR by preference, and Holdtimes above 2.5 times BS_Period. */
  private announcementOf(range: Prefix): GroupRange {
    const offers = this.mappings.of(range);
    const bidirectional = offers.some((offer) => offer.bidirectional);
    const leastHoldSeconds = Math.floor((2.5 * this.settings.periodMs) / 1000) + 1;
    const rps = offers
      .filter((offer) => offer.bidirectional === bidirectional)
      .sort((a, b) => a.priority - b.priority || a.rp - b.rp)
      .slice(0, MAX_COUNT)
      .map(({ rp, priority, holdTimeSeconds }) => ({
        rp,
        priority,
        holdTimeSeconds: Math.max(holdTimeSeconds, leastHoldSeconds),
      }));
    return { group: encodedRange(range, bidirectional), rpCount: rps.length, rps };
  }

  private changed(range: Prefix): void {
    this.known.set(formatPrefix(range), { range, changedAtMs: this.ports.clock.nowMs() });
    this.onChange();
  }
}
