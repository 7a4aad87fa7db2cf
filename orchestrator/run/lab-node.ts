import type { AgentEvent, JsonObject } from '../../agents/core/ports.js';
import type { Engine } from '../engines/engine.js';
import type { NetworkState } from '../engines/network-state.js';
import type { Action, Plan } from '../lab/plan.js';
import type { ForwardedCount } from '../report/result.js';

/** Whatever runs a node, from power-on to its crash or the end of the run. A restart makes a new one. */
export interface LabNode {
  /** Every node of the lab has been made by now. */
  start(): void;
  /** A line for each thing that time zero must still wait for. Throws if it can never come. */
  whatIsMissing(): string[];
  /** Hears of each action of the timeline, once the network has changed. */
  follow(action: Action): void;
  crash(): void;
  conclude(): Promise<NodeReport>;
  /** Releases what the node holds. It is called on every way out, also after `crash`. */
  close(): Promise<void>;
}

export interface NodeReport {
  /** The node's part of `state.json`. */
  readonly tables: JsonObject;
  readonly forwarded: readonly ForwardedCount[];
  /** A line for each forwarding entry that differs from what the agents asked for. */
  readonly tableDifferences: readonly string[];
  /** Packets lost by sockets that the engine does not know of. */
  readonly socketDrops: number;
}

export interface NodeEnvironment {
  readonly plan: Plan;
  readonly engine: Engine;
  readonly network: NetworkState;
  /** The run folder. */
  readonly folder: string;
  logEvent(event: AgentEvent): void;
  /** Fails the run's `no agent fault` check. */
  reportFault(place: string, error: unknown): void;
}
