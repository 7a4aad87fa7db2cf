import { type Address, formatAddress } from '../../agents/core/address.js';
import type { ForwardingEntry } from '../../agents/core/ports.js';
import { isSameData } from '../../agents/core/same-data.js';
import type { ForwardingTable } from '../engines/engine.js';
import { EntryMap } from '../engines/entry-map.js';

/** Passes the agents' entries to the data plane, and remembers them to compare at the end. */
export class RequestedEntries {
  private readonly requested = new EntryMap<ForwardingEntry>();

  constructor(
    private readonly table: ForwardingTable,
    private readonly onChange: (source: Address, group: Address) => void,
  ) {}

  get(source: Address, group: Address): ForwardingEntry | undefined {
    return this.requested.get(source, group);
  }

  set(wanted: ForwardingEntry): void {
    const entry = normalised(wanted);
    const previous = this.requested.get(entry.source, entry.group);
    if (isSameData(previous, entry)) return;
    this.requested.set(entry.source, entry.group, entry);
    this.table.set(entry);
    this.onChange(entry.source, entry.group);
  }

  remove(source: Address, group: Address): void {
    if (!this.requested.get(source, group)) return;
    this.requested.delete(source, group);
    this.table.remove(source, group);
    this.onChange(source, group);
  }

  /** A line for each entry that only the agents, or only the data plane, has. */
  differences(): string[] {
    const asked = new Set(this.requested.values().map(describe));
    const held = new Set(this.table.readBack().map(normalised).map(describe));
    return [
      ...[...asked].filter((entry) => !held.has(entry)).map((entry) => `lacks ${entry}`),
      ...[...held].filter((entry) => !asked.has(entry)).map((entry) => `has, unasked, ${entry}`),
    ];
  }
}

/** A copy with sorted lists, and without the parts that cannot take effect. */
function normalised(entry: ForwardingEntry): ForwardingEntry {
  const { source, group, incoming } = entry;
  const forwards = incoming !== undefined;
  return {
    source,
    group,
    incoming,
    outgoing: forwards ? sortedSet(entry.outgoing) : [],
    copyToAgent: forwards && entry.copyToAgent,
    watched: sortedSet(entry.watched).filter((index) => index !== incoming),
  };
}

function sortedSet(indexes: readonly number[]): number[] {
  return [...new Set(indexes)].sort((a, b) => a - b);
}

function describe(entry: ForwardingEntry): string {
  return `(${formatAddress(entry.source)}, ${formatAddress(entry.group)}) ${behaviourOf(entry)}`;
}

function behaviourOf({ incoming, outgoing, copyToAgent, watched }: ForwardingEntry): string {
  const copy = copyToAgent ? ' and the agent' : '';
  return `from interface ${incoming ?? 'none'} to [${outgoing}]${copy}, watching [${watched}]`;
}
