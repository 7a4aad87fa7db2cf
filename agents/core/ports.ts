/**
 * All that an agent knows of its node. Both engines implement these ports.
 *
 * Every call is synchronous and takes effect at once. A listener runs to its end before the next
 * one starts, and sending never calls one. Only `memberships.set` calls listeners directly.
 */

import type { Address, Prefix } from './address.js';
import type { Cells } from './cells.js';
import type { CircuitsSlot } from './circuits.js';
import type { DiffServ } from './diffserv.js';
import type { Ipv4Packet } from './ipv4.js';
import type { Memberships } from './memberships.js';
import type { Random } from './random.js';
import type { TrafficControl } from './traffic-control.js';
import type { TreesSlot } from './trees.js';

export type NodeKind = 'host' | 'router' | 'atm-switch';

export interface NodePorts<Event extends AgentEvent = AgentEvent> {
  readonly kind: NodeKind;
  /** A router's loopback address, which outlives any one link; a host's first address. */
  readonly address: Address;
  readonly interfaces: Interfaces;
  readonly clock: Clock;
  readonly random: Random;
  readonly packets: Packets;
  readonly routes: UnicastRoutes;
  readonly forwarding: MulticastForwarding;
  readonly memberships: Memberships;
  readonly trafficControl: TrafficControl;
  /** Absent on a node with no ATM link. */
  readonly cells?: Cells | undefined;
  readonly circuits: CircuitsSlot;
  readonly diffServ: DiffServ;
  readonly trees: TreesSlot;
  readonly events: Events<Event>;
}

export interface NetworkInterface {
  /** From 0, in the order of the node's links. */
  readonly index: number;
  readonly name: string;
  readonly address: Address;
  readonly prefixLength: number;
  /** Whether the link may have more than one other router. */
  readonly medium: 'point-to-point' | 'broadcast';
  /** The OSPF area, if the link names one. */
  readonly area?: number | undefined;
  /** Kept current, like `up`. */
  readonly mtu: number;
  /** Of sending from here. A change is told as one of the routes. */
  readonly cost: number;
  readonly up: boolean;
}

export interface Interfaces {
  readonly all: readonly NetworkInterface[];
  /** An interface went up or down. Routes already take account of it. */
  onChange(listener: (changed: NetworkInterface) => void): void;
}

export interface Clock {
  /** Only differences have meaning. */
  nowMs(): number;
  /** Makes a stopped timer. Its name shows in the report of a fault. */
  timer(name: string, onExpiry: () => void): Timer;
}

export interface Timer {
  readonly running: boolean;
  /** Zero when stopped. */
  readonly remainingMs: number;
  /** Starts or restarts it. With zero, it expires after the current listener returns. */
  start(durationMs: number): void;
  stop(): void;
}

export interface OutgoingPacket {
  /** Needed for a multicast destination. Without it, the unicast routes choose. */
  readonly interfaceIndex?: number;
  /** The neighbour on that interface to send to, whatever the routes say. */
  readonly nextHop?: Address | undefined;
  /** Defaults to the address of the interface that the packet leaves by. */
  readonly source?: Address;
  readonly destination: Address;
  readonly protocol: number;
  readonly ttl: number;
  readonly tos?: number;
  readonly routerAlert?: boolean;
  readonly payload: Uint8Array;
}

export type PacketListener = (packet: Ipv4Packet, interfaceIndex: number) => void;

export interface Packets {
  /** Fragments at the MTU. A packet with no route, or for an interface that is down, is lost. */
  send(packet: OutgoingPacket): void;
  /**
   * Whole packets of an IP protocol, sent by another node to any group or to an address of this
   * node. The listener may keep them.
   */
  listen(protocol: number, listener: PacketListener): void;
  /** The same, but a router also gives up the protocol's packets for others, and forwards none. */
  intercept(protocol: number, listener: PacketListener): void;
}

export interface UnicastRoute {
  readonly interfaceIndex: number;
  /** Absent when the destination is on the interface's own subnet. */
  readonly nextHop?: Address;
  readonly metric: number;
}

export interface LearntRoute extends Required<UnicastRoute> {
  readonly prefix: Prefix;
}

export interface UnicastRoutes {
  /** Nothing for an address that is unreachable, or that is this node's own. */
  lookup(destination: Address): UnicastRoute | undefined;
  /** The MRIB: the same, but by a tunnel where the way has routers that carry no multicast. */
  reversePath(source: Address): UnicastRoute | undefined;
  /** For a protocol that `routes` unicast: replaces all that it has installed. */
  install(routes: readonly LearntRoute[]): void;
  /** Some route may have changed. */
  onChange(listener: () => void): void;
}

/** What the data plane does with the packets from one source to one group. */
export interface ForwardingEntry {
  readonly source: Address;
  readonly group: Address;
  /** Packets that arrive here are forwarded. With none, the data plane forwards nothing. */
  readonly incoming: number | undefined;
  readonly outgoing: readonly number[];
  /** Each packet that arrives on `incoming` also makes a `copy` upcall. */
  readonly copyToAgent: boolean;
  /** Packets that arrive here make a `wrong-interface` upcall. Elsewhere they are dropped. */
  readonly watched: readonly number[];
}

export interface Arrival {
  readonly source: Address;
  readonly group: Address;
  readonly interfaceIndex: number;
}

/**
 * A data packet handed to the agent. A `copy` has been forwarded already. The others have not:
 * the agent passes on those that should go on, with `transmit`. Upcalls queue, so one may have been
 * caused by an entry that has since been set, changed or removed.
 */
export interface Upcall extends Arrival {
  readonly reason: 'no-entry' | 'wrong-interface' | 'copy';
  /** The whole IP packet as it arrived, with a TTL above 1. It may be a fragment. */
  readonly packet: Uint8Array;
}

export interface MulticastForwarding {
  /** Adds or replaces the entry. Setting an equal one costs nothing. */
  set(entry: ForwardingEntry): void;
  remove(source: Address, group: Address): void;
  /** The entry that any agent of this node has set. */
  lookup(source: Address, group: Address): ForwardingEntry | undefined;
  /** An entry was set, changed or removed. */
  onChange(listener: (source: Address, group: Address) => void): void;
  /** Packets that arrived on the entry's `incoming` since it was added. Replacing keeps them. */
  packetCount(source: Address, group: Address): number;
  /** Forwards one data packet as the data plane would, with its TTL lowered. */
  transmit(packet: Uint8Array, outgoing: readonly number[]): void;
  onUpcall(listener: (upcall: Upcall) => void): void;
  /**
   * A message has come that must go the way of a flow's data. A routing protocol takes it as it
   * would a data packet, with nothing to forward, so that the entry need not wait for one.
   */
  query(arrival: Arrival): void;
  onQuery(listener: (arrival: Arrival) => void): void;
}

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json | undefined };

/** A line of `events.jsonl`, which adds `time`, `node` and `protocol`. Addresses are dotted. */
export type AgentEvent = JsonObject & { readonly type: string };

export interface Events<Event extends AgentEvent> {
  emit(event: Event): void;
  /** Records a message that was thrown away. `reason` is a fixed word, so that it can be counted. */
  dropped(packet: Ipv4Packet, interfaceIndex: number, reason: string, detail?: string): void;
}
