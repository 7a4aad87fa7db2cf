import type { Address } from '../../../agents/core/address.js';
import type { ForwardingEntry } from '../../../agents/core/ports.js';
import type { ForwardingTable } from '../engine.js';
import { EntryMap } from '../entry-map.js';

interface CountedEntry {
  readonly entry: ForwardingEntry;
  packets: number;
}

export class SimForwarding implements ForwardingTable {
  readonly entries = new EntryMap<CountedEntry>();

  set(entry: ForwardingEntry): void {
    const packets = this.packetCount(entry.source, entry.group);
    this.entries.set(entry.source, entry.group, { entry, packets });
  }

  remove(source: Address, group: Address): void {
    this.entries.delete(source, group);
  }

  packetCount(source: Address, group: Address): number {
    return this.entries.get(source, group)?.packets ?? 0;
  }

  readBack(): ForwardingEntry[] {
    return this.entries.values().map(({ entry }) => entry);
  }
}
