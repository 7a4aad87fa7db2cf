/**
 * The way into this folder. A study file becomes a `Study` (`read-study.ts`), and that a list of runs
 * (`runs.ts`). Workers (`pool.ts`) or Slurm (`slurm.ts`) leave a record of each (`records.ts`), and the
 * records become results (`aggregate.ts`), tables (`tables.ts`) and plots (`plot.ts`).
 */
import type { EngineName } from '../engines/engine.js';
import type { Value } from '../lab/values.js';

export const KEEP_CHOICES = ['none', 'failed', 'all'] as const;

/** Plain data, so that a worker can be sent it. */
export interface Study {
  readonly name: string;
  readonly description: string | undefined;
  readonly file: StudyFile;
  readonly source: LabSource;
  readonly engine: EngineName;
  /** For every run. The grid wins over them. */
  readonly settings: readonly Setting[];
  readonly grid: readonly Axis[];
  readonly seeds: readonly number[];
  readonly measures: readonly string[];
  /** Such as 0.95. */
  readonly confidence: number;
  /** The runs whose whole folder stays. */
  readonly keep: (typeof KEEP_CHOICES)[number];
  readonly plots: readonly Plot[];
}

export interface StudyFile {
  readonly path: string;
  readonly text: string;
}

export type LabSource =
  ({ readonly kind: 'file' } & StudyFile) | { readonly kind: 'generator'; readonly request: Value };

/** One change to the lab, or to the generator's request if the path starts with `generate.`. */
export interface Setting {
  readonly path: string;
  readonly value: Value;
}

export interface Axis {
  readonly key: string;
  readonly choices: readonly Choice[];
}

export interface Choice {
  readonly label: string;
  readonly settings: readonly Setting[];
}

/** A place in the grid: the label of a choice, by the key of each axis. */
export type Point = Readonly<Record<string, string>>;

export interface Plot {
  /** Of its file, without `.svg`. */
  readonly name: string;
  /** A key of the grid. Without it, a series brings its own axis and other measures stand in a row. */
  readonly x?: string | undefined;
  readonly y: readonly string[];
  /** Only these choices are drawn. */
  readonly where?: Point | undefined;
  readonly title?: string | undefined;
  readonly xLabel?: string | undefined;
  readonly yLabel?: string | undefined;
}
