/** Gathers the Joins and Prunes of one moment into as few messages as each neighbour allows. */
import type { Address } from '../core/address.js';
import { IPV4_HEADER_BYTES } from '../core/ipv4.js';
import type { Timer } from '../core/ports.js';
import type { EncodedSource } from './formats/addresses.js';
import { entryKind, sourceEntry } from './formats/join-prune.js';
import type { PimInterface } from './interface.js';
import { type GroupRequests, packGroupSets, type Request } from './packing.js';
import type { Router } from './router.js';
import { holdTimeSeconds } from './settings.js';

/** A neighbour, or for a PruneEcho this router itself. */
interface Target {
  readonly iface: PimInterface;
  readonly address: Address;
}

interface Pending extends Target {
  /** By group, then by entry: a later request for an entry replaces an earlier one. */
  readonly groups: Map<Address, Map<string, Request>>;
}

const SHARED_TREE_KEY = '*';

export class Outbox {
  private readonly pending = new Map<string, Pending>();
  private readonly flushTimer: Timer;

  constructor(private readonly router: Router) {
    this.flushTimer = router.timer('Join/Prune flush', () => this.flush());
  }

  add(target: Target, action: Request['action'], group: Address, entry: EncodedSource): void {
    const { iface, address } = target;
    const targetKey = `${iface.link.index} ${address}`;
    const pending: Pending = this.pending.get(targetKey) ?? { iface, address, groups: new Map() };
    this.pending.set(targetKey, pending);
    const requests = pending.groups.get(group) ?? new Map<string, Request>();
    pending.groups.set(group, requests);
    const entryKey = entry.wildcard ? SHARED_TREE_KEY : `${entryKind(entry)} ${entry.address}`;
    requests.set(entryKey, { action, entry });
    if (!this.flushTimer.running) this.flushTimer.start(0);
  }

  private flush(): void {
    const holdTime = holdTimeSeconds(this.router.settings.joinPrunePeriodMs);
    for (const { iface, address, groups } of this.pending.values()) {
      const requests = [...groups].map(([group, entries]) => this.complete(group, entries));
      for (const sets of packGroupSets(requests, iface.link.mtu - IPV4_HEADER_BYTES)) {
        iface.send({
          type: 'join-prune',
          upstreamNeighbour: address,
          holdTimeSeconds: holdTime,
          groups: sets,
        });
      }
    }
    this.pending.clear();
  }

  /** RFC 7761 4.9.5.1: a (*,G) entry speaks for the whole shared tree, (S,G,rpt) included. */
  private complete(group: Address, requests: ReadonlyMap<string, Request>): GroupRequests {
    const all = [...requests.values()];
    const shared = requests.get(SHARED_TREE_KEY);
    if (!shared) return { group, together: [], separable: all };
    const rptPrunes = shared.action === 'join' ? this.rptPrunes(group) : [];
    const separable = all.filter(({ entry }) => !entry.rpt);
    return { group, together: [shared, ...rptPrunes], separable };
  }

  /** RFC 7761 4.5.6, lowest source first as 4.9.5.2 needs. */
  private rptPrunes(group: Address): Request[] {
    return [...(this.router.groups.get(group)?.sources.values() ?? [])]
      .filter((tree) => tree.upstreamRpt.ridesWithSharedJoin())
      .sort((a, b) => a.source - b.source)
      .map(({ source }) => ({ action: 'prune', entry: sourceEntry('(S,G,rpt)', source) }));
  }
}
