import type { Address } from '../../../agents/core/address.js';
import type { NodeKind } from '../../../agents/core/ports.js';
import type { Descriptors } from '../../linux/descriptors.js';
import type { SocketSet } from '../../linux/socket-set.js';
import type { ForwardingName, ForwardingTable, NodeSoftware } from '../engine.js';
import type { KernelCells } from './atm/kernel-cells.js';
import type { Site } from './site.js';

/** Marks what our agents send, apart from what the node's kernel does. */
export const AGENT_MARK = 1;
export const IGMP_PROTOCOL = 2;

/** The way that packets get from a node's kernel to its agents, and the table that forwards. */
export interface DataPlane {
  readonly forwarding: ForwardingTable;
  /** Lets packets pass, with an empty table. With no software, none is taken from the kernel. */
  connect(software: NodeSoftware | undefined): void;
  silence(): void;
  updateMtus(): void;
  /** Packets that the agents never saw, because a socket was full. */
  drops(): number;
  /** Removes what would outlast the sockets, for a namespace that outlasts us. */
  uninstall(): void;
}

export interface KernelInterface {
  readonly ifindex: number;
  readonly address: Address;
  /** The length of each of its queues. Absent when it has none of ours. */
  readonly queuePackets?: number | undefined;
  /** Kept current, like `up`. */
  readonly mtu: number;
  readonly up: boolean;
}

export interface NodeSetup {
  readonly kind: NodeKind;
  readonly address: Address;
  /** In the order by which the agents number them. */
  readonly interfaces: readonly KernelInterface[];
  readonly site: Site;
  readonly cells?: KernelCells | undefined;
  readonly sockets: SocketSet;
  readonly descriptors: Descriptors;
  readonly forwarding: ForwardingName;
  /** Of a lab's host whose own kernel reports its groups. */
  readonly linuxIgmpVersion?: number | undefined;
  /** A user's program may run on the node. */
  readonly hasUser?: boolean;
  /** Sees to the routes that a packet of the agents will need. */
  readonly prepareWay?: (nextHop: Address, destination: Address) => void;
  /** Loses the packets that wait to leave the node. */
  readonly discardQueues?: () => void;
}

/** Translates between the agents' interface indexes and the kernel's. */
export class InterfaceNumbers {
  private readonly indexes: ReadonlyMap<number, number>;

  constructor(private readonly interfaces: readonly KernelInterface[]) {
    this.indexes = new Map(interfaces.map(({ ifindex }, index) => [ifindex, index]));
  }

  ifindexOf(index: number): number {
    const found = this.interfaces[index];
    if (!found) throw new RangeError(`the node has no interface ${index}`);
    return found.ifindex;
  }

  /** -1 for an interface that the agents do not have. */
  indexOf(ifindex: number): number {
    return this.indexes.get(ifindex) ?? -1;
  }

  /** Nothing either for an interface that has gone down since the packet came. */
  indexIfUp(ifindex: number): number | undefined {
    const index = this.indexOf(ifindex);
    return this.interfaces[index]?.up ? index : undefined;
  }
}
