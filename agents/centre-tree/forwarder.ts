/** Keeps the data plane in step with the sender lists: an entry for each sender, and reservations. */
import { type Address, formatAddress } from '../core/address.js';
import type { JsonObject, NetworkInterface } from '../core/ports.js';
import { isSameData } from '../core/same-data.js';
import type { CriticalSet, TreeId } from './messages.js';
import { type Reservations, rateOf } from './reservations.js';
import type { Router } from './router.js';
import type { Row } from './tree.js';

interface Installed {
  readonly tree: TreeId;
  readonly row: Row;
}

export class Forwarder {
  /** By source and group. */
  private readonly installed = new Map<string, Installed>();

  constructor(
    private readonly router: Router,
    private readonly reservations: Reservations | undefined,
  ) {}

  /** A sender may linger on a tree that it has left, so only those that `set` has are forwarded. */
  update(tree: TreeId, set: CriticalSet | undefined, all: readonly Row[]): void {
    const { forwarding, events } = this.router.ports;
    const { group } = tree;
    const rows = all.filter((row) => set?.senders.some(({ source }) => source === row.source));
    for (const [key, held] of this.installed) {
      const { source } = held.row;
      if (held.tree !== tree || rows.some((row) => row.source === source)) continue;
      this.installed.delete(key);
      forwarding.remove(source, group);
      events.emit({ type: 'sender-removed', ...namesOf(held) });
    }
    for (const row of rows) {
      const { source } = row;
      const key = `${source} ${group}`;
      const held = this.installed.get(key);
      if (held?.tree === tree && isSameData(held.row, row)) continue;
      this.installed.set(key, { tree, row });
      const incoming = this.router.interfaceOn(row.incoming)?.index;
      const outgoing = this.interfacesOn(row.outgoing).map(({ index }) => index);
      forwarding.set({ source, group, incoming, outgoing, copyToAgent: false, watched: [] });
      events.emit({ type: 'sender', ...this.describe({ tree, row }) });
    }
    this.reserve(tree, set, rows);
  }

  rows(): JsonObject[] {
    return [...this.installed.values()].map((held) => this.describe(held));
  }

  private reserve(tree: TreeId, set: CriticalSet | undefined, rows: readonly Row[]): void {
    const links = new Set(rows.flatMap(({ outgoing }) => outgoing));
    const demands = [...links].flatMap((link) => {
      const sources = rows.flatMap(({ source, outgoing }) =>
        outgoing.includes(link) ? source : [],
      );
      const bytesPerSecond = set ? rateOf(set, sources) : 0;
      const iface = this.router.interfaceOn(link);
      return iface && bytesPerSecond > 0 ? { iface, sources, bytesPerSecond } : [];
    });
    this.reservations?.set(tree, demands);
  }

  private interfacesOn(links: readonly Address[]): NetworkInterface[] {
    return links.flatMap((link) => this.router.interfaceOn(link) ?? []);
  }

  private describe(held: Installed): JsonObject {
    const incoming = this.router.interfaceOn(held.row.incoming)?.name;
    const outgoing = this.interfacesOn(held.row.outgoing).map(({ name }) => name);
    return Object.assign(namesOf(held), { incoming, outgoing });
  }
}

function namesOf({ tree, row }: Installed): JsonObject {
  return { group: formatAddress(tree.group), set: tree.set, source: formatAddress(row.source) };
}
