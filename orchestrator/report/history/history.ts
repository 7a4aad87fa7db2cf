/**
 * The shape of `history.json`: what happened in a run, in a size that does not grow with its length.
 * Users store it, so fields may be added but never changed. Times count from time zero, and nodes,
 * links and flows are indexes into the lists here.
 */
import type { JsonObject, NodeKind } from '../../../agents/core/ports.js';

export interface History {
  readonly format: 1;
  readonly nodes: readonly HistoryNode[];
  readonly links: readonly HistoryLink[];
  readonly flows: readonly HistoryFlow[];
  readonly actions: readonly TimedAction[];
  readonly hops: readonly Hop[];
  readonly circuits: readonly CircuitLeg[];
  readonly receptions: readonly FlowReception[];
  readonly messages: readonly Message[];
  readonly tables: TableHistory;
  /** For the checks that did not pass. */
  readonly leads: readonly Lead[];
  /** A sentence for each thing that was left out. */
  readonly omissions: readonly string[];
}

export interface HistoryNode {
  readonly name: string;
  readonly kind: NodeKind;
  readonly address: string | undefined;
  readonly position: readonly [x: number, y: number] | undefined;
}

export interface HistoryLink {
  readonly name: string;
  readonly kind: 'ethernet' | 'atm' | 'atm-subnet' | 'tunnel';
  readonly ends: readonly LinkEnd[];
}

export interface LinkEnd {
  readonly node: number;
  readonly interface: string;
  readonly address: string | undefined;
}

export interface HistoryFlow {
  readonly name: string;
  readonly host: number;
  readonly to: string;
  readonly sizeBytes: number;
  readonly intervalMs: number;
}

export interface TimedAction {
  readonly atMs: number;
  readonly type: string;
  readonly node: number | undefined;
  readonly link: number | undefined;
  readonly text: string;
}

/** When one node put one flow on one link, in one manner. */
export interface Hop {
  readonly flow: number;
  readonly link: number;
  readonly from: number | undefined;
  readonly dscp: number;
  /** Inside a control message, such as a PIM Register. */
  readonly isTunnelled: boolean;
  /** The first and last frame of each stretch with no long pause. */
  readonly spans: readonly Span[];
}

export type Span = readonly [fromMs: number, untilMs: number];

/** One link of an ATM circuit, from its CONNECT to its RELEASE. */
export interface CircuitLeg {
  readonly link: number;
  readonly category: string;
  readonly vci: number | undefined;
  readonly fromMs: number;
  readonly untilMs: number | undefined;
}

/** A flow's packets in bins of consecutive sequence numbers. */
export interface FlowReception {
  readonly flow: number;
  /** When each bin's first packet was sent, and then when the last bin ended. */
  readonly edgesMs: readonly number[];
  readonly receivers: readonly ReceiverBins[];
}

export interface ReceiverBins {
  readonly host: number;
  readonly received: readonly number[];
  readonly lost: readonly number[];
  /** Zero where nothing was received. */
  readonly meanDelayMs: readonly number[];
}

export interface Message {
  readonly frame: number;
  readonly atMs: number;
  readonly link: number;
  readonly from: number | undefined;
  readonly type: string;
  readonly fields: JsonObject;
}

export interface TableHistory {
  /** Each distinct row once. */
  readonly rows: readonly JsonObject[];
  /** In the order of time. */
  readonly changes: readonly TableChange[];
  /** For each node, when its tables were read. */
  readonly readingsMs: readonly (readonly number[])[];
}

export interface TableChange {
  readonly atMs: number;
  readonly node: number;
  /** The protocol's key, a space, and the table's name. */
  readonly table: string;
  /** The first of its rows. */
  readonly rows: readonly number[];
  readonly rowCount: number;
  /** For a table of reservations: the bytes a second of all its rows, by interface. */
  readonly reserved?: readonly (readonly [string, number])[];
}

/** Where to look for the cause of a check that did not pass. */
export interface Lead {
  /** Its place among the result's checks. */
  readonly check: number;
  readonly atMs: number | undefined;
  readonly links: readonly number[];
  readonly node: number | undefined;
  readonly flow: number | undefined;
  readonly messageType: string | undefined;
  /** Its frames, decoded. That of a flow has the type `data`. */
  readonly frames: readonly Message[];
}
