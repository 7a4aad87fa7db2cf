/** A study's results for people and for spreadsheets. */
import { inColumns } from '../report/columns.js';
import { formatCsv } from '../report/csv.js';
import { printable } from '../report/text.js';
import { type Row, type StudyResults, samplesOf } from './aggregate.js';
import type { Point } from './study.js';

const ROW_KEYS = ['measure', 'x', 'n', 'mean', 'sd', 'low', 'high'] as const;
const SHOWN_DIGITS = 5;

export function summaryCsv(results: StudyResults): string {
  const rows = results.rows.map((row) => [
    ...labelsOf(row.point, results),
    ...ROW_KEYS.map((key) => row[key]),
  ]);
  return formatCsv([[...keysOf(results), ...ROW_KEYS], ...rows]);
}

/** A series has a column for each `x`. */
export function runsCsv(results: StudyResults): string {
  const columns = [...new Map(results.rows.map((row) => [headingOf(row), row]))];
  const headings = columns.map(([heading]) => heading);
  const rows = results.runs.map(({ point, seed, verdict, measures, id, remarks }) => [
    ...labelsOf(point, results),
    seed,
    verdict,
    ...columns.map(([, { measure, x }]) => {
      return samplesOf(measures[measure]).find((sample) => sample.x === x)?.y ?? null;
    }),
    id,
    remarks.join('; '),
  ]);
  const heading = [...keysOf(results), 'seed', 'verdict', ...headings, 'id', 'remarks'];
  return formatCsv([heading, ...rows]);
}

/** The headings, and then the rows. */
export function summaryCells(results: StudyResults): string[][] {
  const interval = `${shown(results.confidence * 100)}% interval`;
  const headings = [...keysOf(results), 'Measure', 'Runs', 'Mean', interval].map(printable);
  const rows = results.rows.map((row) => [
    ...labelsOf(row.point, results).map(printable),
    headingOf(row),
    String(row.n),
    shown(row.mean),
    row.low === null ? shown(null) : `${shown(row.low)} to ${shown(row.high)}`,
  ]);
  return [headings, ...rows];
}

export function summaryTable(results: StudyResults): string {
  return `${inColumns(summaryCells(results), results.grid.length + 1).join('\n')}\n`;
}

function keysOf({ grid }: StudyResults): string[] {
  return grid.map(({ key }) => key);
}

function labelsOf(point: Point, { grid }: StudyResults): string[] {
  return grid.map(({ key }) => point[key] ?? '');
}

function headingOf({ measure, x }: Row): string {
  return x === null ? measure : `${measure}[${x}]`;
}

function shown(value: number | null): string {
  return value === null ? '-' : String(Number(value.toPrecision(SHOWN_DIGITS)));
}
