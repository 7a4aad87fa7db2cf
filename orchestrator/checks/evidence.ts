/** What a run is judged from. None of it is an agent's own belief. */
import type { Address } from '../../agents/core/address.js';
import type { SourceFilter } from '../../agents/core/source-filter.js';
import type { Stamp } from '../../agents/traffic/payload.js';
import type { CircuitCheck, ReservedCheck } from '../lab/plan.js';
import type { ExecResult } from '../report/result.js';

/**
 * Takes evidence as it streams by. Times are on the trace's clock.
 *
 * Frames come in time order, and so do one flow's `sent` records, one host's `received` records
 * and the memberships. A packet's `sent` comes before its `received` and before any later
 * membership, and a membership before any record of a later time. Frames may come with the rest or
 * after all of it.
 */
export interface Evidence {
  /** Called once, before any record of a later time. */
  timeZero(timeMs: number): void;
  /**
   * An Ethernet or SunATM frame, as its sender put it on the link. `bytes` is valid during the call
   * only. A caller that has a `view` of just those bytes saves the time of making one.
   */
  frame(link: number, timeMs: number, bytes: Uint8Array, view?: DataView): void;
  /** A source's socket was given a packet. */
  sent(stamp: Stamp): void;
  /** A receiver's socket gave a packet. */
  received(host: number, stamp: Stamp, timeMs: number): void;
  /** What a host's application wants of a group from now on. */
  membership(host: number, group: Address, filter: SourceFilter, timeMs: number): void;
  /** An action of the timeline that was due at `dueMs` had been done by `timeMs`. */
  acted(dueMs: number, timeMs: number): void;
  /** The bytes a second of each class that traffic control held, at one of a check's moments. */
  reserved(check: ReservedCheck, atMs: number, rates: readonly number[]): void;
  /** What the ATM switches held, at one of a check's moments. */
  switched(
    check: CircuitCheck,
    atMs: number,
    timeMs: number,
    connections: readonly CrossConnection[],
  ): void;
}

/** How many rows each table has, by a name such as "r1 pim.trees". */
export type Holdings = ReadonlyMap<string, number>;

/** What reaches a switch by one channel goes on to the nodes at the far ends of others. */
export interface CrossConnection {
  readonly from: Entrance;
  readonly to: readonly Entrance[];
}

interface Entrance {
  readonly node: number;
  readonly link: number;
  readonly vci: number;
}

/** What is known only when the run is over. */
export interface ClosingFacts {
  readonly endMs: number;
  /** Frames that crossed a link and are missing from the trace. */
  readonly captureDrops: number;
  /** Packets that reached a node or a delay line, and that this machine was too slow to read. */
  readonly socketDrops: number;
  /** A limit of the machine that cost packets, and its remedy. */
  readonly limitMet?: string | undefined;
  /** Absent where nothing can run late. */
  readonly strains?: readonly Strain[] | undefined;
  /** One line for each exception that an agent threw. */
  readonly agentFaults: readonly string[];
  /** One line for each forwarding entry that differs from what the agents asked for. */
  readonly tableDifferences: readonly string[];
  /** How many nodes' tables were read back at the end. */
  readonly tablesRead: number;
  /** One for each of the plan's. */
  readonly execs: readonly ExecFacts[];
}

/** How far one part of an engine fell behind real time. */
export interface Strain {
  /** Such as "the agents". */
  readonly part: string;
  readonly stalls: readonly Stall[];
  /** Packets that it should have acted on or passed on, and was too slow to read. */
  readonly drops: number;
}

/** An idle machine wakes a thread within this. */
export const PUNCTUAL_MS = 3;

/** For `lostMs` of this span, work was overdue. */
export interface Stall {
  readonly fromMs: number;
  readonly untilMs: number;
  readonly lostMs: number;
  /** Where several stalls are kept as one, the longest of them. */
  readonly longestMs?: number;
}

export interface ExecFacts {
  readonly result: ExecResult;
  readonly wasKilledByCrash: boolean;
  /** What was kept of its standard output, and of its standard error. */
  readOutput(): readonly string[];
}
