import type { Json, JsonObject } from '../../agents/core/ports.js';
import type { RunResult } from '../report/result.js';
import type { TracedMessage, TracedPacket } from './trace-records.js';

/** What a lab file would hold. */
export interface LabDefinition {
  readonly nodes: Readonly<Record<string, string | JsonObject>>;
  readonly links: readonly (readonly string[] | JsonObject)[];
  readonly [key: string]: Json | undefined;
}

export interface LoadOptions {
  /** Replaces the lab's. */
  readonly seed?: number;
  /** As `--set` takes them, such as `links.0.delay=5ms`. */
  readonly set?: readonly string[];
}

export interface BuildOptions extends LoadOptions {
  /** Where the lab's plugins are found and its programs start. Default: the working folder. */
  readonly directory?: string;
}

/** A valid lab. It can be run any number of times. */
export interface Lab {
  readonly name: string;
  /** A check that fails does not reject: it shows in the result. */
  run(options?: RunOptions): Promise<Run>;
}

export interface RunOptions {
  /** Default: `kernel`. */
  readonly engine?: 'kernel' | 'sim';
  /** The run folder, which must hold no run. Default: `runs/NAME-TIME`. */
  readonly out?: string;
  /** Aborting ends the run early, with the verdict `interrupted`. */
  readonly signal?: AbortSignal;
}

export interface Run {
  /** An absolute path. */
  readonly folder: string;
  /** What `result.json` holds. */
  readonly result: RunResult;
  /** What `testbed run` would print. It is for people, and its wording may change. */
  readonly summary: string;
  /** The control messages of the trace, in its order, once for each link crossed. */
  messages(query?: MessageQuery): Promise<TracedMessage[]>;
  /** The same for the packets of flows. */
  packets(query?: PacketQuery): Promise<TracedPacket[]>;
}

/** A name that the lab lacks is an `InputError`, so that a slip cannot look like silence. */
export interface FrameQuery {
  readonly link?: string;
  readonly from?: string;
  /** From time zero. Included, where `untilMs` is not. */
  readonly fromMs?: number;
  readonly untilMs?: number;
}

export interface MessageQuery extends FrameQuery {
  readonly type?: string;
}

export interface PacketQuery extends FrameQuery {
  readonly flow?: string;
}
