/** Splits Joins and Prunes into messages that fit a link (RFC 7761 4.9.5.2). */
import type { Address } from '../core/address.js';
import { type EncodedSource, singleGroup } from './formats/addresses.js';
import { type GroupSet, JOIN_PRUNE_BYTES, MAX_GROUP_SETS } from './formats/join-prune.js';

export interface Request {
  readonly action: 'join' | 'prune';
  readonly entry: EncodedSource;
}

export interface GroupRequests {
  readonly group: Address;
  /** A (*,G) entry and its (S,G,rpt) Prunes. Those that no one message can hold are left out. */
  readonly together: readonly Request[];
  readonly separable: readonly Request[];
}

interface OpenSet extends GroupSet {
  readonly joins: EncodedSource[];
  readonly prunes: EncodedSource[];
}

/** Gives the group sets of each message. */
export function packGroupSets(groups: readonly GroupRequests[], maxBytes: number): GroupSet[][] {
  const roomBytes = maxBytes - JOIN_PRUNE_BYTES.header;
  const maxEntries = Math.floor((roomBytes - JOIN_PRUNE_BYTES.group) / JOIN_PRUNE_BYTES.source);
  const messages: OpenSet[][] = [];
  let sets: OpenSet[] = [];
  let freeBytes = 0;

  function place(group: Address, requests: readonly Request[]): void {
    const entryBytes = requests.length * JOIN_PRUNE_BYTES.source;
    let set = sets.at(-1);
    if (set?.group.address !== group || entryBytes > freeBytes) {
      if (JOIN_PRUNE_BYTES.group + entryBytes > freeBytes || sets.length === MAX_GROUP_SETS) {
        sets = [];
        messages.push(sets);
        freeBytes = roomBytes;
      }
      set = { group: singleGroup(group), joins: [], prunes: [] };
      sets.push(set);
      freeBytes -= JOIN_PRUNE_BYTES.group;
    }
    for (const { action, entry } of requests) {
      (action === 'join' ? set.joins : set.prunes).push(entry);
    }
    freeBytes -= entryBytes;
  }

  for (const { group, together, separable } of groups) {
    if (together.length > 0) place(group, together.slice(0, maxEntries));
    for (const request of separable) place(group, [request]);
  }
  return messages;
}
