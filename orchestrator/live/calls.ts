/** What the commands ask of a live lab's process. */
import type { JsonObject } from '../../agents/core/ports.js';
import type { Amendment } from '../lab/amendment.js';
import type { Plan } from '../lab/plan.js';
import type { RunResult } from '../report/result.js';
import type { TracedLink } from '../trace/trace-writer.js';

export interface Calls {
  status: { argument: undefined; answer: Status };
  /** False when the order came too late, or after another: it must be planned again. */
  amend: { argument: AmendOrder; answer: boolean };
  /** These two take a node's name. */
  entrance: { argument: string; answer: Entrance };
  tables: { argument: string; answer: JsonObject };
  down: { argument: undefined; answer: Ending };
}

export type Handlers = {
  readonly [Name in keyof Calls]: (
    argument: Calls[Name]['argument'],
  ) => Promise<Calls[Name]['answer']>;
};

export interface Status {
  /** Since time zero. */
  readonly elapsedMs: number;
  readonly nodeCount: number;
  readonly hasNoTrace: boolean;
  readonly links: readonly TracedLink[];
}

export interface AmendOrder {
  /** The length of the journal that it was planned on. */
  readonly journalBytes: number;
  readonly atMs: number;
  readonly journalLine: string;
  readonly amendment: Amendment;
}

export interface Entrance {
  /** A descriptor of the lab's process. */
  readonly namespace: number;
  readonly variables: Readonly<Record<string, string>>;
}

export interface Ending {
  readonly plan: Plan;
  readonly result: RunResult;
}
