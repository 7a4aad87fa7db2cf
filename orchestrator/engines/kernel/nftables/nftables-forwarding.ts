import { type Address, formatAddress } from '../../../../agents/core/address.js';
import type { ForwardingEntry } from '../../../../agents/core/ports.js';
import type { Netlink } from '../../../linux/netlink.js';
import { type AddressPair, commit } from '../../../linux/nftables.js';
import { compare, type Rule } from '../../../linux/nftables-rules.js';
import type { ForwardingTable } from '../../engine.js';
import type { InterfaceNumbers } from '../data-plane.js';
import { DROP, ENTRY_MAP, log, TABLE } from './node-rules.js';

/** Multicast forwarding for a kernel without `mroute`: a chain and a counter for each entry. */
export class NftablesForwarding implements ForwardingTable {
  private readonly names = new Set<string>();

  constructor(
    private readonly netlink: Netlink,
    private readonly numbers: InterfaceNumbers,
  ) {}

  set(entry: ForwardingEntry): void {
    const name = nameOf(entry);
    const rules = TABLE.replaceRules(name, rulesFor(entry, name, this.numbers));
    commit(
      this.netlink,
      this.names.has(name)
        ? rules
        : [
            TABLE.addChain(name),
            TABLE.addCounter(name),
            ...rules,
            // A packet that is under way at the commit finds the new chain, but none of its rules.
            // After a jump it comes back and goes to the agent as a miss. A goto would lose it.
            TABLE.addDispatch(ENTRY_MAP, entry, 'jump', name),
          ],
    );
    this.names.add(name);
  }

  remove(source: Address, group: Address): void {
    const name = nameOf({ source, group });
    if (!this.names.delete(name)) return;
    commit(this.netlink, [
      TABLE.deleteDispatch(ENTRY_MAP, { source, group }),
      TABLE.deleteChain(name),
      TABLE.deleteCounter(name),
    ]);
  }

  packetCount(source: Address, group: Address): number {
    const name = nameOf({ source, group });
    return this.names.has(name) ? TABLE.readCounter(this.netlink, name, 'packets') : 0;
  }

  readBack(): ForwardingEntry[] {
    const dispatches = TABLE.readDispatches(this.netlink, ENTRY_MAP);
    if (dispatches.length === 0) return [];
    const chains = TABLE.readRules(this.netlink);
    return dispatches.map(({ chain, ...pair }) =>
      entryFrom(pair, chains.get(chain) ?? [], this.numbers),
    );
  }

  countEntries(): number {
    // Most routers of a large network are on no tree, and asking each would hold up the agents.
    return this.names.size === 0 ? 0 : TABLE.readDispatches(this.netlink, ENTRY_MAP).length;
  }

  /** The table has been replaced by an empty one. */
  forgetAll(): void {
    this.names.clear();
  }
}

function nameOf({ source, group }: AddressPair): string {
  return `from_${formatAddress(source)}_to_${formatAddress(group)}`;
}

function rulesFor(entry: ForwardingEntry, counter: string, numbers: InterfaceNumbers): Rule[] {
  const watching = entry.watched.map((index) => [
    compare('incoming', '==', numbers.ifindexOf(index)),
    log('wrong-interface'),
  ]);
  if (entry.incoming === undefined) return [...watching, [DROP]];
  return [
    ...watching,
    [compare('incoming', '!=', numbers.ifindexOf(entry.incoming)), DROP],
    ...entry.outgoing.map(
      (index): Rule => [{ do: 'duplicate', ifindex: numbers.ifindexOf(index) }],
    ),
    [{ do: 'count', counter }, ...(entry.copyToAgent ? [log('copy')] : []), DROP],
  ];
}

function entryFrom(
  pair: AddressPair,
  rules: readonly Rule[],
  numbers: InterfaceNumbers,
): ForwardingEntry {
  const steps = rules.flat();
  const comparedWith = (relation: string): number[] =>
    steps.flatMap((step) =>
      step.do === 'compare' && step.is === relation ? [numbers.indexOf(step.to)] : [],
    );
  return {
    ...pair,
    incoming: comparedWith('!=')[0],
    outgoing: steps.flatMap((step) =>
      step.do === 'duplicate' ? [numbers.indexOf(step.ifindex)] : [],
    ),
    copyToAgent: steps.some((step) => step.do === 'log' && step.prefix === 'copy'),
    watched: comparedWith('=='),
  };
}
