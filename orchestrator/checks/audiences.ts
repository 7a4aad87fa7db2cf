import type { Address } from '../../agents/core/address.js';
import { isMember, type SourceFilter } from '../../agents/core/source-filter.js';
import { countPackets } from '../../agents/traffic/schedule.js';
import type { FlowRecord } from './flow-record.js';

interface Group {
  /** By host, in the order of time. */
  readonly members: Map<number, { readonly filter: SourceFilter; readonly sinceMs: number }>;
  /** The flows that hear of each change, with the count of packets after which they no longer do. */
  readonly listeners: Map<FlowRecord, number>;
}

/**
 * Tells each flow of the memberships of its group. A flow of a `set` hears only of those from its first
 * packet to its last: a workload would otherwise pair each of its flows with each of its joins.
 */
export class Audiences {
  private readonly groups = new Map<Address, Group>();

  constructor(records: readonly FlowRecord[]) {
    for (const record of records) {
      const { set, destination } = record.flow;
      if (set === undefined) this.group(destination).listeners.set(record, Infinity);
    }
  }

  /** The flow is about to send its first packet. */
  begin(record: FlowRecord): void {
    const { members, listeners } = this.group(record.flow.destination);
    if (listeners.has(record)) return;
    listeners.set(record, countPackets(record.flow));
    for (const [host, { filter, sinceMs }] of members) record.setMembership(host, filter, sinceMs);
  }

  change(host: number, group: Address, filter: SourceFilter, timeMs: number): void {
    const { members, listeners } = this.group(group);
    members.delete(host);
    if (isMember(filter)) members.set(host, { filter, sinceMs: timeMs });
    for (const [record, packetCount] of listeners) {
      if (record.log.count >= packetCount) listeners.delete(record);
      else record.setMembership(host, filter, timeMs);
    }
  }

  private group(address: Address): Group {
    const group = this.groups.get(address) ?? { members: new Map(), listeners: new Map() };
    this.groups.set(address, group);
    return group;
  }
}
