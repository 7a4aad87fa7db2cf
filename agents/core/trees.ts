/**
 * Where an extension meets the node's multicast routing protocol. Neither imports the other, and with
 * no extension the protocol is unchanged. A source that is absent stands for the shared tree.
 */
import type { Address } from './address.js';
import type { UnicastRoute } from './ports.js';

/** One node's agents share it. Each fills its part when it is made. */
export interface TreesSlot {
  view?: TreeView;
  extension?: TreeExtension;
  /** Filled by an agent that chooses where a group's shared tree is rooted. */
  placedRp?: (group: Address) => Address | undefined;
  /** Filled by the routing protocol, and called when `placedRp` may have changed. */
  onPlacement?: () => void;
}

export interface TreeView {
  /** Where a tree is, or would be, joined. Nothing while there is no such neighbour. */
  upstreamOf(group: Address, source?: Address): TreeNeighbour | 'root' | undefined;
  /** The sources whose own trees this router has joined. */
  joinedSources(group: Address): Address[];
  downstreamState(interfaceIndex: number, group: Address, source?: Address): DownstreamState;
  /** This router acts for the hosts on the interface: it is their designated one, or has won an assert. */
  servesHosts(interfaceIndex: number, group: Address): boolean;
  /** How long a prune waits there for another router to override it. */
  prunePendingMs(interfaceIndex: number): number;
  /** `holdsBack` has changed for the group. */
  review(group: Address): void;
}

export type DownstreamState = 'no-info' | 'join' | 'prune-pending';

export interface TreeNeighbour {
  readonly interfaceIndex: number;
  readonly address: Address;
  /** It changes when the neighbour has lost its state. */
  readonly generation: number | undefined;
  /** Across a tunnel, the unicast route below it, whose change is a change of way too. */
  readonly carrier: UnicastRoute | undefined;
}

/** The routing protocol calls these in the middle of its work, so they must not call it back. */
export interface TreeExtension {
  /** Something in the view of this group may have changed. */
  changed(group: Address): void;
  /** The hosts on the interface do not count as members of the group yet. */
  holdsBack(interfaceIndex: number, group: Address): boolean;
  /** Whether a message of the routing protocol's IP protocol is the extension's. */
  owns(message: Uint8Array): boolean;
}
