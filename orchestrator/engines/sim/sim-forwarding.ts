import type { Address } from '../../../agents/core/address.js';
import type { ForwardingEntry } from '../../../agents/core/ports.js';
import type { ForwardingTable } from '../engine.js';
import { EntryMap } from '../entry-map.js';

interface CountedEntry extends ForwardingEntry {
  packets: number;
}

export class SimForwarding implements ForwardingTable {
  readonly entries = new EntryMap<CountedEntry>();

  set({ source, group, incoming, outgoing, copyToAgent, watched }: ForwardingEntry): void {
    const packets = this.packetCount(source, group);
    // A list of its own lies beside the entry in memory, where each packet finds it sooner.
    const entry = {
      incoming,
      outgoing: [...outgoing],
      packets,
      copyToAgent,
      watched,
      source,
      group,
    };
    this.entries.set(source, group, entry);
  }

  remove(source: Address, group: Address): void {
    this.entries.delete(source, group);
  }

  packetCount(source: Address, group: Address): number {
    return this.entries.get(source, group)?.packets ?? 0;
  }

  readBack(): ForwardingEntry[] {
    return this.entries.values().map(({ packets, ...entry }) => entry);
  }
}
