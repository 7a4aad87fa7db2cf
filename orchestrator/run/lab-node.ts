import type { AgentEvent, ForwardingEntry, JsonObject } from '../../agents/core/ports.js';
import type { Engine } from '../engines/engine.js';
import type { NetworkState } from '../engines/network-state.js';
import type { Action, Command, Plan } from '../lab/plan.js';
import type { ForwardedCount } from '../report/result.js';

/** Whatever runs a node, from power-on to its crash or the end of the run. A restart makes a new one. */
export interface LabNode {
  /** For a node that takes time to come up. No node starts until all of these have settled. */
  untilListening?(signal: AbortSignal): Promise<void>;
  /** Every node of the lab listens by now. After a restart it is called at once. */
  start(): void;
  /** A line for each thing that time zero must still wait for. Throws if it can never come. */
  whatIsMissing(): string[];
  /** Hears of each action of the timeline, once the network has changed. */
  follow(action: Action): void;
  /**
   * Starts the command of an `exec`, for a node that is more than a network namespace. `variables`
   * are added to the environment. Without this, the command runs in the node's namespace.
   */
  exec?(
    command: Command,
    variables: Readonly<Record<string, string>>,
    output: ProgramOutput,
  ): RunningProgram;
  crash(): void;
  /** For a node with our agents. `take` gets their tables at once, a little later, or never. */
  peekAtTables?(take: (tables: JsonObject) => void): void;
  /** It changes nothing, and a live lab asks again and again. */
  conclude(): Promise<NodeReport>;
  /** Releases what the node holds. It is called on every way out, also after `crash`. */
  close(): Promise<void>;
}

export interface ProgramOutput {
  readonly stdout: { write(bytes: Uint8Array): void };
  readonly stderr: { write(bytes: Uint8Array): void };
}

export interface RunningProgram {
  /**
   * Its status once all its output is written, as a shell gives it: 128 + n after signal n, and
   * 126 or 127 if there is no such program to run. Rejects if it could not be started otherwise.
   */
  readonly exited: Promise<number>;
  /** Never throws, and does nothing once the program has ended. */
  stop(signal: 'SIGTERM' | 'SIGKILL'): void;
}

export interface NodeReport {
  /** The node's part of `state.json`. */
  readonly tables: JsonObject;
  readonly forwarded: readonly ForwardedCount[];
  /** The entries that `forwarded` counts, in its order. */
  readonly entries?: readonly ForwardingEntry[];
  /** A line for each forwarding entry that differs from what the agents asked for. */
  readonly tableDifferences: readonly string[];
  /** Packets lost by sockets that the engine does not know of. */
  readonly socketDrops: number;
}

export interface NodeEnvironment {
  readonly plan: Plan;
  readonly engine: Engine;
  readonly network: NetworkState;
  /** The actions that have brought `network` to where it is. */
  readonly history: readonly Action[];
  /** The run folder. */
  readonly folder: string;
  logEvent(event: AgentEvent): void;
  /** Fails the run's `no agent fault` check. */
  reportFault(place: string, error: unknown): void;
}

/** Of a node that has no agents, or whose agents have ended. */
export const NO_REPORT: NodeReport = {
  tables: {},
  forwarded: [],
  tableDifferences: [],
  socketDrops: 0,
};
