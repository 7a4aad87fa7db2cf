import type { z } from 'zod';
import type { Address } from './address.js';
import type { Decoded } from './decoding.js';
import type { Ipv4Packet } from './ipv4.js';
import type { FieldTypes } from './message-fields.js';
import type { JsonObject, NodeKind, NodePorts } from './ports.js';

export type TimerSet = 'rfc' | 'fast';

/** Everything the testbed knows of a protocol. Each has one line in `agents/registry.ts`. */
export interface Protocol<Settings = unknown> {
  /** Its key in a lab file, and the start of its message types. */
  readonly key: string;
  readonly runsOn: readonly NodeKind[];
  /** Runs even when the lab does not list it. */
  readonly alwaysOn: boolean;
  /** What it finds the ways for. In a lab, a router that learns unicast routes has no static ones. */
  readonly routes?: 'unicast' | 'multicast';
  /** The key of an earlier protocol that it extends. Listing this one turns that one on. */
  readonly builtOn?: string;
  /** Its nodes need queues with classes, for the traffic control port. */
  readonly usesClasses?: boolean;
  /** Its routers use the DiffServ port, so the machine must be able to rewrite packets. */
  readonly usesDiffServ?: boolean;
  /** It runs only on nodes with an ATM link. */
  readonly usesCells?: boolean;

  /** Every default, spelt as a lab would write it. */
  defaults(timers: TimerSet): JsonObject;
  /**
   * Parses one node's settings: the defaults, overlaid key by key with the lab's and the node's.
   * The result is plain data. Descriptions reach users through the JSON Schema.
   */
  settings(names: LabNames): z.ZodType<Settings>;

  /** How long its settings make an agent wait at the start, which time zero must allow for. */
  startUpMs?(settings: Settings): number;
  /**
   * The longest that it takes, after the last fault, to mend its state and be rid of what is stale.
   * The time that other protocols take does not count.
   */
  settleMs?(settings: Settings): number;
  /**
   * The routers that these settings give a role in serving joins of a whole group. Such a join gets
   * nothing unless a router of each role is within reach. `own` is the node's address.
   */
  rendezvous?(settings: Settings, own: Address, group: Address): readonly RoleHolder[];

  /** Absent, like `describe`, for one that is not carried in IP. */
  readonly ipProtocol?: number;
  /** Every type that `describe` gives, such as `pim.hello`. */
  readonly messageTypes: readonly string[];
  /** For each type, the fields that `describe` gives. A check can select messages by them. */
  readonly messageFields?: Readonly<Record<string, FieldTypes>>;
  /** Decodes a whole packet of `ipProtocol` for checks and for people. It never throws. */
  describe?(packet: Ipv4Packet): Decoded<MessageDescription>;
  /** The same for a PDU on an ATM link that holds no IP packet. It may hold no message either. */
  describePdu?(pdu: Uint8Array, isSignalling: boolean): Decoded<MessageDescription | undefined>;

  /**
   * Registers listeners and sends nothing: no agent starts before all of them listen. `base` is the
   * node's agent of the protocol that this one is built on.
   */
  createAgent(ports: NodePorts, settings: Settings, base?: Agent): Agent;
}

export interface RoleHolder {
  readonly role: string;
  readonly router: Address;
}

/** Schemas for settings that name something else in the lab. */
export interface LabNames {
  /** A router's name, which parses to its address. */
  readonly router: z.ZodType<Address, string>;
  /** The same for a host. */
  readonly host: z.ZodType<Address, string>;
}

export interface MessageDescription {
  readonly type: string;
  /** Addresses are dotted. */
  readonly fields: JsonObject;
}

/** Plain data, of a form that the protocol defines. */
export interface AgentCall {
  readonly type: string;
}

export interface Agent {
  start(): void;
  /** What it still lacks before a lab's time zero, such as "an RP set". Nothing once ready. */
  waitingFor?(): string | undefined;
  /** For a protocol with neighbours: time zero waits until each has found the others. */
  neighbours?(): readonly Address[];
  /** An application on the node asks something of it. */
  call?(call: AgentCall): void;
  /** Its state, as a router would show it: the rows of each table, by the table's name. */
  tables(): Readonly<Record<string, readonly JsonObject[]>>;
  /**
   * Asks that the node's own IP stack report memberships, in this version. An engine that has such
   * a stack keeps the agent off the network. One that has none runs the agent in its place.
   */
  readonly hostStack?: { readonly igmpVersion: 1 | 2 | 3 };
}
