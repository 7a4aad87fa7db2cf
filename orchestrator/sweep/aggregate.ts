/** From the records of runs to `study.json`, which holds no time, path or host. */
import { z } from 'zod';
import { groupBy } from '../lists.js';
import { MEASURES, type Measured } from './measures.js';
import { RUN_RECORD, type RunRecord } from './records.js';
import { ESTIMATE, estimate } from './statistics.js';
import type { Study } from './study.js';

/** One measure at one point of the grid, over the seeds. A series has a row for each `x`. */
const ROW = z.object({
  point: RUN_RECORD.shape.point,
  measure: z.string(),
  x: z.number().nullable(),
  ...ESTIMATE.shape,
});

/** Users store it, so fields may be added but never changed. */
export const STUDY_RESULTS = z.object({
  format: z.literal(1),
  study: z.string(),
  description: z.string().optional(),
  engine: z.string(),
  confidence: z.number(),
  grid: z.array(z.object({ key: z.string(), values: z.array(z.string()) })),
  seeds: z.array(z.number()).readonly(),
  measures: z.array(z.object({ name: z.string(), label: z.string(), over: z.string().optional() })),
  plots: z
    .array(
      z.object({
        name: z.string(),
        x: z.string().optional(),
        y: z.array(z.string()).readonly(),
        where: RUN_RECORD.shape.point.optional(),
        title: z.string().optional(),
        xLabel: z.string().optional(),
        yLabel: z.string().optional(),
      }),
    )
    .readonly(),
  rows: z.array(ROW),
  runs: z.array(RUN_RECORD.omit({ format: true })),
});

export type StudyResults = z.output<typeof STUDY_RESULTS>;
export type Row = z.output<typeof ROW>;

/** `records` are in the order of `runsOf`. A run whose checks failed counts like any other. */
export function aggregate(study: Study, records: readonly RunRecord[]): StudyResults {
  const { name, description, engine, confidence, grid, seeds, measures, plots } = study;
  const runs = records.map(({ format: _, ...record }) => {
    const asked = measures.map((measure) => [measure, record.measures[measure] ?? null]);
    return { ...record, measures: Object.fromEntries(asked) };
  });
  const byPoint = groupBy(records, ({ point }) => JSON.stringify(point));
  return {
    format: 1,
    study: name,
    description,
    engine,
    confidence,
    grid: grid.map(({ key, choices }) => ({ key, values: choices.map(({ label }) => label) })),
    seeds,
    measures: measures.map((measure) => ({
      name: measure,
      label: measure,
      ...MEASURES.get(measure),
    })),
    plots,
    rows: [...byPoint.values()].flatMap((group) =>
      measures.flatMap((measure) => rowsOf(group, measure, confidence)),
    ),
    runs,
  };
}

/** A plain measure is one sample, with no `x`. */
export function samplesOf(measured: Measured = null): readonly Sample[] {
  if (measured === null) return [];
  return typeof measured === 'number' ? [{ x: null, y: measured }] : measured;
}

interface Sample {
  readonly x: number | null;
  readonly y: number | null;
}

function rowsOf(records: readonly RunRecord[], measure: string, confidence: number): Row[] {
  const point = records[0]?.point ?? {};
  const samples = records
    .flatMap(({ measures }) => samplesOf(measures[measure]))
    .sort((a, b) => (a.x ?? 0) - (b.x ?? 0));
  const groups = samples.length === 0 ? [[]] : [...groupBy(samples, ({ x }) => x).values()];
  return groups.map((group) => {
    const values = group.flatMap(({ y }) => y ?? []);
    return { point, measure, x: group[0]?.x ?? null, ...estimate(values, confidence) };
  });
}
