import type { Address } from '../../../agents/core/address.js';
import type { ForwardingEntry } from '../../../agents/core/ports.js';
import type { ForwardingTable } from '../engine.js';
import { EntryMap } from '../entry-map.js';

interface CountedEntry extends ForwardingEntry {
  packets: number;
}

export class SimForwarding implements ForwardingTable {
  private readonly entries = new EntryMap<CountedEntry>();
  /** A packet is often of the same flow as the one before it. */
  private latest: CountedEntry | undefined;
  private latestSourceBits = 0;
  private latestGroupBits = 0;

  /** The addresses are by `mapKeyOf`. */
  find(sourceBits: number, groupBits: number): CountedEntry | undefined {
    if (
      groupBits !== this.latestGroupBits ||
      sourceBits !== this.latestSourceBits ||
      this.latest === undefined
    ) {
      this.latest = this.entries.get(sourceBits, groupBits);
      this.latestSourceBits = sourceBits;
      this.latestGroupBits = groupBits;
    }
    return this.latest;
  }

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
    this.latest = undefined;
  }

  remove(source: Address, group: Address): void {
    this.entries.delete(source, group);
    this.latest = undefined;
  }

  clear(): void {
    this.entries.clear();
    this.latest = undefined;
  }

  packetCount(source: Address, group: Address): number {
    return this.entries.get(source, group)?.packets ?? 0;
  }

  readBack(): ForwardingEntry[] {
    return this.entries.values().map(({ packets, ...entry }) => entry);
  }
}
