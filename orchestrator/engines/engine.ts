/** What a run needs from whatever carries its packets. The agents' ports are built on this. */

import type { Address } from '../../agents/core/address.js';
import type { Cells, Channel } from '../../agents/core/cells.js';
import type { DiffServ } from '../../agents/core/diffserv.js';
import type {
  ForwardingEntry,
  LearntRoute,
  UnicastRoute,
  Upcall,
} from '../../agents/core/ports.js';
import type { Agent } from '../../agents/core/protocol.js';
import type { TrafficClass } from '../../agents/core/traffic-control.js';
import type { ClosingFacts, Evidence } from '../checks/evidence.js';
import type { DisturbAction, Plan } from '../lab/plan.js';
import type { NetworkState } from './network-state.js';
import type { TimerQueue } from './timer-queue.js';

export const ENGINE_NAMES = ['kernel', 'sim'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

export const FORWARDING_NAMES = ['mroute', 'nftables'] as const;
export type ForwardingName = (typeof FORWARDING_NAMES)[number];

export interface EngineSetup {
  /** The kernel engine's back end. Absent, it finds out which it can use. */
  readonly forwarding: ForwardingName | undefined;
  readonly plan: Plan;
  readonly network: NetworkState;
  readonly evidence: Evidence;
  readonly tracePath: string;
  /** Descriptors of namespaces that something else made, by the index of the node that each is. */
  readonly givenNamespaces: ReadonlyMap<number, number>;
  /** The timeline may grow, so the network must be ready for any action. */
  readonly isOpenEnded?: boolean;
  /** Aborting gives up building the network, or reading its trace back. */
  readonly cutOff?: AbortSignal | undefined;
}

export interface Engine {
  /** The back end that does each job, for `result.json`. */
  readonly backends: Readonly<Record<string, string>>;
  /** On the trace's clock. */
  readonly timers: TimerQueue;
  /** One for each node of the plan. */
  readonly devices: readonly NodeDevice[];

  /** Runs packets and timers until that time has come, or until `signal` aborts. */
  runUntil(timeMs: number, signal: AbortSignal): Promise<void>;
  /** Starts the hosts' applications, which follow the plan's timeline by themselves. */
  startApplications(timeZeroMs: number): void;
  /** The network state has changed, for this link or for the routes. */
  updateLink(link: number): void;
  updateRoutes(): void;
  /** A limit of the machine that has cost packets, and its remedy. */
  limitMet?(): string | undefined;
  /** Only in virtual time. */
  disturb?(action: DisturbAction): void;

  /** Stops the traffic, closes the trace and gives the judge all that it has not had yet. */
  finish(): Promise<EngineReport>;
  /** Releases everything, whether or not the run finished. */
  close(): Promise<void>;
}

/** Where the machine did not keep up. */
export type Shortfalls = Pick<ClosingFacts, 'captureDrops' | 'socketDrops' | 'strains'>;
export type EngineReport = Shortfalls & {
  readonly warnings: readonly string[];
  /** The judge has not had every frame. */
  readonly wasCutOff?: boolean;
};
export type HostStack = NonNullable<Agent['hostStack']>;

export interface NodeDevice {
  /** Whether the node has an IP stack of its own that can report memberships. */
  readonly hasHostStack: boolean;
  readonly forwarding: ForwardingTable;
  readonly routes: RouteTable;
  /** Absent where no program of a user's can run. */
  readonly userRoutes?: UserRoutes | undefined;
  readonly classes: ClassTable;
  readonly diffServ: DiffServ;
  /** Absent on a node with no ATM link. */
  readonly cells?: CellDevice | undefined;
  /** The descriptor of the node's network namespace. Virtual time has none. */
  readonly namespace: number | undefined;
  /** The back end of `forwarding`, on the kernel. */
  readonly forwardingName: ForwardingName | undefined;
  /** Connects the node, with an empty forwarding table. With no software, others may run it. */
  powerOn(software: NodeSoftware | undefined): void;
  /** From now on the node sends, receives and forwards nothing. */
  powerOff(): void;
  /** Sends an IP packet that fits the interface's MTU. For multicast, `nextHop` is the group. */
  send(packet: Uint8Array, interfaceIndex: number, nextHop: Address): void;
}

/** What runs on a node, as its device sees it. It may keep the bytes that it is given. */
export interface NodeSoftware {
  /** Packets of these IP protocols go to `receive` and no further. */
  readonly ipProtocols: readonly number[];
  /** Those of them that a router also takes when they are for another node. */
  readonly interceptedProtocols: readonly number[];
  readonly hostStack: HostStack | undefined;
  receive(packet: Uint8Array, interfaceIndex: number): void;
  upcall(upcall: Upcall): void;
  /** What comes on an ATM link and holds no IP packet. */
  receivePdu?(channel: Channel, pdu: Uint8Array): void;
}

/** One back end of the multicast forwarding port. */
export interface ForwardingTable {
  set(entry: ForwardingEntry): void;
  remove(source: Address, group: Address): void;
  packetCount(source: Address, group: Address): number;
  /** What the data plane holds, read from it and not from a copy. */
  readBack(): ForwardingEntry[];
  /** The length of that, where it can be read for less. */
  countEntries?(): number;
}

/** The unicast routes that an agent installs. An interface that goes down takes its own with it. */
export interface RouteTable {
  install(routes: readonly LearntRoute[]): void;
  /** What the data plane holds, read from it and not from a copy. */
  readBack(): HeldRoute[];
}

/** What a user has done to a node's unicast routes, as with `ip route`. */
export interface UserRoutes {
  /** The route that the node really has. It is `expected` itself unless a user has changed it. */
  correct(destination: Address, expected: UnicastRoute | undefined): UnicastRoute | undefined;
  /** Some route may have changed. The listener replaces that of the node's last life. */
  onChange(listener: () => void): void;
}

export type HeldRoute = Pick<LearntRoute, 'prefix' | 'nextHop'>;

/** One back end of the traffic control port. A class keeps its interface until it is removed. */
export interface ClassTable {
  set(id: number, trafficClass: TrafficClass): void;
  remove(id: number): void;
  /** The bytes a second of each class, read from the data plane and not from a copy. */
  readRates(interfaceIndex: number): number[];
}

/** One back end of the port to a node's ATM links. */
export interface CellDevice extends Pick<Cells, 'send' | 'setRules'> {
  /** What the data plane holds, read from it and not from a copy. */
  readBack(): SwitchedChannel[];
}

export interface SwitchedChannel {
  readonly from: Channel;
  readonly to: readonly Channel[];
}
