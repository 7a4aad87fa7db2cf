import type { Address } from '../../../agents/core/address.js';
import type { JsonObject, NetworkInterface } from '../../../agents/core/ports.js';
import type { Plan, PlannedInterface, PlannedNode } from '../../lab/plan.js';
import type { Daemons } from './daemons.js';

/** One life of a routing program that is not ours. Its methods throw when it does not answer. */
export interface Router {
  /** Resolves once the program is running and routes. */
  start(): Promise<void>;
  /** Absent when the program cannot be asked for its PIM neighbours. */
  neighbours?(): Promise<Address[]>;
  /** Whether a bootstrap router has told it of an RP. Absent when it cannot be asked. */
  hasRpSet?(): Promise<boolean>;
  /** The dotted IDs of the OSPF neighbours that it has routes by. Absent when it speaks no OSPF. */
  ospfNeighbours?(): Promise<string[]>;
  /** The kernel knows nothing of costs, so the program must be told. */
  setCost?(own: NetworkInterface): Promise<void>;
  tables(): Promise<JsonObject>;
}

export interface RouterSetup {
  readonly plan: Plan;
  readonly node: PlannedNode;
  readonly namespace: number;
  readonly daemons: Daemons;
  /** They are kept current. */
  readonly interfaces: readonly NetworkInterface[];
  isUp(end: PlannedInterface): boolean;
  /** Tells the user that the program does not do just what the lab says. */
  warn(message: string): void;
}
