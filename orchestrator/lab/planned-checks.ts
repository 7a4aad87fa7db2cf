/** The checks of a plan. Nodes, links, flows and execs are indexes into its lists. */
import type { Traffic } from '../../agents/core/circuits.js';

/** Includes `fromMs` and excludes `untilMs`. */
export interface Window {
  readonly fromMs: number;
  readonly untilMs: number;
}

export type PlannedCheck =
  | DeliveryCheck
  | TreeCheck
  | PacketsCheck
  | ReservedCheck
  | ToldCheck
  | CircuitCheck
  | DscpCheck
  | StatisticsCheck
  | NoLoopCheck
  | NoLeakCheck
  | ExecCheck
  | PluginCheck;

interface CheckBase {
  /** The lab's `name`, or a sentence such as "video reaches rx". */
  readonly name: string;
  /** Absent for the whole run, with the start-up before time zero. */
  readonly during: Window | undefined;
}

/** Bounds that are absent are not tested. With none in the lab, the first two are zero. */
export interface DeliveryCheck extends CheckBase {
  readonly type: 'delivery';
  readonly flow: number;
  readonly host: number;
  readonly maxLost: number | undefined;
  readonly maxDuplicates: number | undefined;
  readonly minReceived: number | undefined;
  readonly maxReceived: number | undefined;
  readonly maxDelayMs: number | undefined;
  readonly maxFrames: number | undefined;
}

export interface TreeCheck extends CheckBase {
  readonly type: 'tree';
  readonly flow: number;
  readonly links: readonly number[];
  /** None of `links` may carry the flow, and any other may. */
  readonly avoids: boolean;
}

export interface NoLoopCheck extends CheckBase {
  readonly type: 'no-loop';
  readonly allowsSilence: boolean;
}

export interface NoLeakCheck extends CheckBase {
  readonly type: 'no-leak';
  readonly readingsAtMs: readonly number[];
}

/** With no bound in the lab, `min` is 1. */
export interface PacketsCheck extends CheckBase {
  readonly type: 'packets';
  readonly messageType: string;
  readonly link: number | undefined;
  /** The node that put the frame on the link. */
  readonly from: number | undefined;
  readonly where: FieldFilter | undefined;
  readonly min: number | undefined;
  readonly max: number | undefined;
}

export interface ReservedCheck extends CheckBase {
  readonly type: 'reserved';
  readonly from: number;
  readonly to: number;
  readonly links: readonly number[];
  readonly bitsPerSecond: number;
  readonly readingsAtMs: readonly number[];
}

/** What is absent is not tested. */
export interface ToldCheck extends CheckBase {
  readonly type: 'told';
  readonly host: number;
  readonly flow: number;
  readonly flowEndMs: number;
  readonly answer: 'confirmed' | 'refused';
  readonly error: string | undefined;
  readonly by: number | undefined;
}

/** It counts the reserved circuits that have all of what is given. */
export interface CircuitCheck extends CheckBase {
  readonly type: 'circuit';
  readonly root: number | undefined;
  readonly leaves: readonly number[] | undefined;
  readonly traffic: Partial<Traffic>;
  readonly count: number;
  readonly readingsAtMs: readonly number[];
}

export interface NamedFlows {
  readonly flows: readonly number[];
  /** The same flows, under each name that the check gives: a flow's, or a set's. */
  readonly named: readonly { readonly name: string; readonly flows: readonly number[] }[];
}

export interface DscpCheck extends CheckBase, NamedFlows {
  readonly type: 'dscp';
  readonly link: number;
  readonly value: number;
}

export interface StatisticsCheck extends CheckBase, NamedFlows {
  readonly type: 'statistics';
  /** Absent for every receiver but a flow's own sender. */
  readonly host: number | undefined;
  /** Packets sent this near to a receiver's join or leave are left out. */
  readonly marginMs: number | undefined;
  readonly maxDuplicates: number | undefined;
  readonly loss: Bounds;
  readonly meanDelayMs: Bounds;
}

/** One that is absent is not tested. */
export interface Bounds {
  readonly min: number | undefined;
  readonly max: number | undefined;
}

export interface FieldFilter {
  /** For a message's decoded fields, with `ipSource` and `ipDestination`. */
  readonly pattern: Pattern;
  /** For people, such as `group=239.1.1.1, source=src`. */
  readonly text: string;
}

export type Pattern =
  | { readonly type: 'one-of'; readonly values: readonly (string | number | boolean)[] }
  | { readonly type: 'range'; readonly min: number; readonly max: number }
  | {
      readonly type: 'fields';
      readonly fields: Readonly<Record<string, Pattern>>;
      /** Those of them that a message is free to leave out. */
      readonly optional?: readonly string[];
    }
  | { readonly type: 'contains'; readonly item: Pattern }
  /** A list of just these items, in any order. */
  | { readonly type: 'exactly'; readonly items: readonly Pattern[] };

/** Bounds that are absent are not tested. With none in the lab, `statuses` is just 0. */
export interface ExecCheck extends CheckBase {
  readonly type: 'exec';
  readonly exec: number;
  /** Any one will do. A program that lasted to the run's end is `running`, however it then ended. */
  readonly statuses: readonly (number | 'running')[] | undefined;
  readonly output: string | undefined;
  /** The source of a regular expression. */
  readonly matches: string | undefined;
}

export interface PluginCheck extends CheckBase {
  readonly type: 'plugin';
  readonly key: string;
  /** What the check's own schema gave. */
  readonly settings: unknown;
  /** Those that its settings name. */
  readonly flows: readonly number[];
  readonly links: readonly number[];
}
