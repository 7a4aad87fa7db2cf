import type { Address } from '../../../agents/core/address.js';
import type { JsonObject } from '../../../agents/core/ports.js';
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
  tables(): Promise<JsonObject>;
}

export interface RouterSetup {
  readonly plan: Plan;
  readonly node: PlannedNode;
  readonly namespace: number;
  readonly daemons: Daemons;
  isUp(end: PlannedInterface): boolean;
  /** Tells the user that the program does not do just what the lab says. */
  warn(message: string): void;
}
