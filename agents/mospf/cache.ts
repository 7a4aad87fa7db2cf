/**
 * The forwarding cache (RFC 1584 11 and 13). A first datagram makes an entry. One that a change has
 * outdated is rebuilt in place and not deleted, so that a flow never leaves the data plane.
 */
import { type Address, formatAddress, formatPrefix, isLinkLocalGroup } from '../core/address.js';
import type { Arrival, JsonObject, NodePorts, Timer } from '../core/ports.js';
import type { OspfInterface } from '../ospf/interface.js';
import type { Router } from '../ospf/router.js';
import type { NetworkRoute } from '../ospf/routing-table.js';
import { SourceTrees } from './source-trees.js';

export type MospfEvent =
  | ({ readonly type: 'entry' } & Row)
  | { readonly type: 'entry-expired'; readonly source: string; readonly group: string };

type Row = {
  readonly source: string;
  readonly group: string;
  readonly sourceNetwork: string | undefined;
  readonly upstream: string | undefined;
  readonly downstream: readonly string[];
};

interface Entry {
  readonly source: Address;
  readonly group: Address;
  readonly idleTimer: Timer;
  trees: SourceTrees | undefined;
  downstream: readonly OspfInterface[];
  packetCount: number;
}

export class ForwardingCache {
  /** By group, then by source. */
  private readonly entries = new Map<Address, Map<Address, Entry>>();
  /** A new routing table has new keys. */
  private readonly trees = new WeakMap<NetworkRoute, SourceTrees>();
  private readonly staleGroups = new Set<Address>();
  private readonly rebuildTimer: Timer;

  constructor(
    private readonly ports: NodePorts<MospfEvent>,
    private readonly router: Router,
    private readonly lifetimeMs: number,
  ) {
    this.rebuildTimer = ports.clock.timer('rebuilding', () => this.rebuildStale());
  }

  /** A datagram that the data plane had no entry for. A query has none to forward. */
  receive({ source, group, interfaceIndex }: Arrival, packet: Uint8Array | undefined): void {
    if (isLinkLocalGroup(group)) return;
    const entry = this.entries.get(group)?.get(source) ?? this.add(source, group);
    entry.idleTimer.start(this.lifetimeMs);
    if (!packet || entry.trees?.upstream?.link.index !== interfaceIndex) return;
    this.ports.forwarding.transmit(packet, entry.downstream.map(indexOf));
  }

  invalidateGroup(group: Address): void {
    if (!this.entries.has(group)) return;
    this.staleGroups.add(group);
    if (!this.rebuildTimer.running) this.rebuildTimer.start(0);
  }

  invalidateAll(): void {
    for (const group of this.entries.keys()) this.invalidateGroup(group);
  }

  rows(): JsonObject[] {
    return [...this.entries.values()].flatMap((sources) => [...sources.values()].map(rowOf));
  }

  private add(source: Address, group: Address): Entry {
    const idleTimer = this.ports.clock.timer('cache-lifetime', () => this.expireIfIdle(entry));
    const entry: Entry = {
      source,
      group,
      idleTimer,
      trees: undefined,
      downstream: [],
      packetCount: 0,
    };
    this.entries.set(group, (this.entries.get(group) ?? new Map()).set(source, entry));
    this.build(entry);
    return entry;
  }

  private rebuildStale(): void {
    for (const group of this.staleGroups) {
      for (const entry of this.entries.get(group)?.values() ?? []) this.build(entry);
    }
    this.staleGroups.clear();
  }

  private build(entry: Entry): void {
    const { source, group } = entry;
    const { forwarding, events } = this.ports;
    entry.trees = this.treesOf(source);
    entry.downstream = entry.trees?.downstream(source, group) ?? [];
    const incoming = entry.trees?.upstream?.link.index;
    const outgoing = entry.downstream.map(indexOf);
    const before = forwarding.lookup(source, group);
    forwarding.set({ source, group, incoming, outgoing, copyToAgent: false, watched: [] });
    if (forwarding.lookup(source, group) !== before)
      events.emit({ type: 'entry', ...rowOf(entry) });
  }

  /** RFC 1584 11.2. */
  private treesOf(source: Address): SourceTrees | undefined {
    const sourceNet = this.router.table.networks.match(source);
    if (!sourceNet) return undefined;
    const trees = this.trees.get(sourceNet) ?? new SourceTrees(this.router, sourceNet);
    this.trees.set(sourceNet, trees);
    return trees;
  }

  private expireIfIdle(entry: Entry): void {
    const { source, group } = entry;
    const { forwarding, events } = this.ports;
    const count = forwarding.packetCount(source, group);
    if (count !== entry.packetCount) {
      entry.packetCount = count;
      entry.idleTimer.start(this.lifetimeMs);
      return;
    }
    const sources = this.entries.get(group);
    sources?.delete(source);
    if (sources?.size === 0) this.entries.delete(group);
    forwarding.remove(source, group);
    events.emit({
      type: 'entry-expired',
      source: formatAddress(source),
      group: formatAddress(group),
    });
  }
}

function indexOf({ link }: OspfInterface): number {
  return link.index;
}

function rowOf({ source, group, trees, downstream }: Entry): Row {
  return {
    source: formatAddress(source),
    group: formatAddress(group),
    sourceNetwork: trees && formatPrefix(trees.sourceNet.prefix),
    upstream: trees?.upstream?.link.name,
    downstream: downstream.map(({ link }) => link.name),
  };
}
