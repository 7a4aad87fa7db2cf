/**
 * The shape of `result.json`. Users store it, so fields may be added but never changed.
 * Times named `atMs` or `startMs` count from time zero. A record's keys are names from the lab,
 * which may be any text: build one with `Object.fromEntries`, and read it with `Object.entries`.
 */

export interface RunResult {
  readonly format: 1;
  readonly lab: string;
  readonly description?: string;
  readonly requirement?: string;
  readonly engine: 'kernel' | 'sim';
  readonly seed: number;
  readonly verdict: Verdict | 'interrupted';
  /** On the trace's clock, in seconds. */
  readonly timeZero: number;
  readonly durationMs: number;
  readonly flows: Readonly<Record<string, FlowResult>>;
  /** In the order of the lab's file. */
  readonly execs: readonly ExecResult[];
  /** The lab's checks in its order, then the unasked ones. */
  readonly checks: readonly CheckResult[];
  /** Control messages by type, counted once for each link crossed. */
  readonly messages: Readonly<Record<string, number>>;
  /** The bytes of control messages from time zero on, by protocol, once for each link crossed. */
  readonly controlBytes: Readonly<Record<string, number>>;
  /** The most forwarding entries that all routers held at once. Absent where it was not read. */
  readonly peakEntries?: number;
  readonly forwarded: readonly ForwardedCount[];
  readonly addresses: Readonly<Record<string, NodeAddresses>>;
  readonly backends: Readonly<Record<string, string>>;
  readonly versions: Readonly<Record<string, string>>;
  /** Milliseconds of real time. */
  readonly timings: Readonly<Record<string, number>>;
  readonly drops: { readonly capture: number; readonly sockets: number };
  readonly warnings: readonly string[];
}

export type Verdict = 'pass' | 'fail' | 'inconclusive';

export interface NodeAddresses {
  readonly address: string;
  /** Twenty bytes in hex, for a node with an ATM link. */
  readonly atm?: string | undefined;
  /** By the link's name. */
  readonly links: Readonly<Record<string, string>>;
}

/** One forwarding entry's counter, read from the data plane at the end. */
export interface ForwardedCount {
  readonly node: string;
  readonly source: string;
  readonly group: string;
  readonly packets: number;
}

export interface FlowResult {
  readonly host: string;
  /** An address. */
  readonly to: string;
  readonly set?: string;
  readonly sent: number;
  /** The sum, over all frames that carried it, of the link's cost in that direction. */
  readonly linkCost: number;
  readonly receivers: Readonly<Record<string, ReceiverResult>>;
  /** Where the flow's last packets went, in the order of the lab's links. */
  readonly tree: readonly TreeEdge[];
}

export interface TreeEdge {
  /** The node that put the packets on the link. */
  readonly from: string;
  readonly link: string;
  /** In that direction, when the last of them crossed. */
  readonly cost: number;
}

export interface ReceiverResult {
  /** Distinct packets. */
  readonly received: number;
  readonly lost: number;
  readonly duplicates: number;
  /** Null when nothing arrived. */
  readonly delay: DelaySummary | null;
  readonly joins: readonly Latency[];
  readonly leaves: readonly Latency[];
  /** The earliest ones; `outageCount` counts them all. */
  readonly outages: readonly Outage[];
  readonly outageCount: number;
  readonly longestOutageMs: number;
  /** The IP hops from the source on the settled tree. Absent where that does not reach. */
  readonly hops?: number;
}

/** From the source's socket to the receiver's, for each packet's first copy. */
export interface DelaySummary {
  readonly minMs: number;
  readonly meanMs: number;
  readonly p50Ms: number;
  readonly p90Ms: number;
  readonly p99Ms: number;
  readonly maxMs: number;
}

/** A join or a leave, and how long it took to have its effect. Null when none was seen. */
export interface Latency {
  readonly atMs: number;
  readonly latencyMs: number | null;
}

/** A run of consecutive lost packets, timed by the flow's schedule. */
export interface Outage {
  readonly startMs: number;
  readonly lengthMs: number;
  readonly lost: number;
}

export interface ExecResult {
  readonly name: string;
  readonly node: string;
  /** As a shell gives it: 128 + n after signal n. Null when there is none to tell. */
  readonly status: number | null;
  /** The signal that `status` stands for, such as `SIGTERM`. */
  readonly signal: string | null;
  /** It lasted to the run's end, and `status` says how it took being stopped. */
  readonly stillRunning: boolean;
  /** Why it could not be started. */
  readonly error?: string;
  /** Files, relative to the run folder. */
  readonly stdout: string;
  readonly stderr: string;
  /** The files hold only the start of what it printed. */
  readonly truncated: boolean;
  /** Of both streams, in the order that they were read. */
  readonly lastLines: readonly string[];
}

export interface CheckResult {
  readonly name: string;
  readonly passed: boolean;
  /** The evidence has holes, so the check neither holds nor fails. */
  readonly inconclusive?: true;
  /** Every run makes this check, whatever its lab says. */
  readonly unasked?: true;
  readonly expected: string;
  readonly observed: string;
  /** How many packets, messages or readings it looked at. Release 0.1.0 did not write it. */
  readonly judged?: number;
  /** What a `statistics` check measured: `lossRatio` and `meanDelayMs`. */
  readonly measures?: Readonly<Record<string, number>>;
  /** Where to look in `trace.pcapng`, when the check did not pass. */
  readonly frames?: readonly FrameReference[];
  /** A Wireshark display filter for the packets in question. */
  readonly filter?: string;
}

export interface FrameReference {
  /** From 1, as Wireshark numbers them. */
  readonly number: number;
  readonly link: string;
  readonly atMs: number;
}
