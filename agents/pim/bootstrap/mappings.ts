import { type Address, formatAddress, formatPrefix, type Prefix } from '../../core/address.js';
import type { JsonObject, NodePorts, Timer } from '../../core/ports.js';
import type { PimEvent } from '../events.js';
import type { MappingEvent } from './events.js';
import type { RpEntry } from './messages.js';

/** A group-to-RP mapping (RFC 5059 1.1). */
export interface Mapping extends RpEntry {
  readonly range: Prefix;
  readonly bidirectional: boolean;
}

interface Held {
  mapping: Mapping;
  readonly expiryTimer: Timer;
}

/** Mappings that last for their Holdtime. The RP-Set and the C-RP-Set are each one of these. */
export class Mappings {
  /** Rises with each change. A refresh is not one. */
  version = 0;
  private readonly byRange = new Map<string, Map<Address, Held>>();

  constructor(
    private readonly ports: NodePorts<PimEvent>,
    private readonly name: MappingEvent['type'],
    private readonly onExpiry: (mapping: Mapping) => void,
  ) {}

  all(): Mapping[] {
    return this.held().map(({ mapping }) => mapping);
  }

  of(range: Prefix): Mapping[] {
    const held = this.byRange.get(formatPrefix(range))?.values() ?? [];
    return [...held].map(({ mapping }) => mapping);
  }

  /** Adds, updates or refreshes it. A Holdtime of zero removes it (RFC 5059 3.3, 3.6). */
  set(mapping: Mapping): void {
    if (mapping.holdTimeSeconds === 0) {
      this.remove(mapping);
      return;
    }
    const held =
      this.byRange.get(formatPrefix(mapping.range))?.get(mapping.rp) ?? this.add(mapping);
    const { priority, bidirectional } = held.mapping;
    held.mapping = mapping;
    held.expiryTimer.start(mapping.holdTimeSeconds * 1000);
    if (priority !== mapping.priority || bidirectional !== mapping.bidirectional) {
      this.changed('updated', mapping);
    }
  }

  remove({ range, rp }: Mapping, change: 'removed' | 'expired' = 'removed'): void {
    const key = formatPrefix(range);
    const ofRange = this.byRange.get(key);
    const held = ofRange?.get(rp);
    if (!ofRange || !held) return;
    held.expiryTimer.stop();
    ofRange.delete(rp);
    if (ofRange.size === 0) this.byRange.delete(key);
    this.changed(change, held.mapping);
  }

  rows(): JsonObject[] {
    return this.held().map(({ mapping, expiryTimer }) => ({
      groups: formatPrefix(mapping.range),
      rp: formatAddress(mapping.rp),
      priority: mapping.priority,
      bidirectional: mapping.bidirectional,
      expiresInMs: Math.round(expiryTimer.remainingMs),
    }));
  }

  private held(): Held[] {
    return [...this.byRange.values()].flatMap((ofRange) => [...ofRange.values()]);
  }

  private add(mapping: Mapping): Held {
    const expiryTimer = this.ports.clock.timer(`${this.name} Expiry Timer`, () => {
      this.remove(held.mapping, 'expired');
      this.onExpiry(held.mapping);
    });
    const held: Held = { mapping, expiryTimer };
    const key = formatPrefix(mapping.range);
    const ofRange = this.byRange.get(key) ?? new Map<Address, Held>();
    this.byRange.set(key, ofRange.set(mapping.rp, held));
    this.changed('added', mapping);
    return held;
  }

  private changed(change: MappingEvent['change'], { range, rp, priority }: Mapping): void {
    this.version++;
    const groups = formatPrefix(range);
    this.ports.events.emit({ type: this.name, change, groups, rp: formatAddress(rp), priority });
  }
}
