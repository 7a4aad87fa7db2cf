/** Several runs in one table: for people, as CSV and as JSON. */
import { formatTime } from '../../agents/core/units.js';
import { roundMs } from '../checks/run-clock.js';
import { inColumns } from './columns.js';
import { formatCsv } from './csv.js';
import { type Measures, measuresOf, type Series, seriesOf } from './measures.js';
import type { StoredResult } from './stored-runs.js';
import { printable, verdictCell } from './text.js';

/** One item of `runs` in `compare.json`. Users store it, so fields may be added but never changed. */
export interface ComparedRun
  extends Pick<StoredResult, 'lab' | 'engine' | 'seed' | 'verdict'>,
    Measures,
    Series {
  readonly name: string;
  readonly folder: string;
}

interface Column {
  readonly key: keyof Measures;
  readonly heading: string;
  format(value: number): string;
}

const ABSENT = '-';
const FACTS = ['name', 'lab', 'engine', 'seed', 'verdict', 'folder'] as const;

export const COLUMNS: readonly Column[] = [
  { key: 'deliveryRatio', heading: 'Delivery', format: formatShare },
  { key: 'duplicates', heading: 'Duplicates', format: String },
  { key: 'meanDelayMs', heading: 'Delay', format: formatSpan },
  { key: 'meanJoinLatencyMs', heading: 'Join latency', format: formatSpan },
  { key: 'longestOutageMs', heading: 'Outage', format: formatSpan },
  { key: 'controlBytes', heading: 'Control bytes', format: String },
  { key: 'peakEntries', heading: 'State', format: String },
  { key: 'treeCost', heading: 'Tree cost', format: (cost) => cost.toFixed(2) },
  { key: 'meanPathLength', heading: 'Path length', format: (hops) => hops.toFixed(2) },
];

export function comparedRun(name: string, folder: string, result: StoredResult): ComparedRun {
  const { lab, engine, seed, verdict } = result;
  return { name, lab, engine, seed, verdict, folder, ...measuresOf(result), ...seriesOf(result) };
}

export function comparisonTable(runs: readonly ComparedRun[]): string {
  const headings = ['Run', 'Verdict', ...COLUMNS.map(({ heading }) => heading)];
  const rows = runs.map((run) => [
    printable(run.name),
    verdictCell(run.verdict),
    ...COLUMNS.map((column) => cellOf(run, column)),
  ]);
  const lines = inColumns([headings, ...rows], headings.length - COLUMNS.length);
  return `${lines.join('\n')}\n`;
}

export function cellOf(run: ComparedRun, { key, format }: Column): string {
  return run[key] === null ? ABSENT : format(run[key]);
}

export function comparisonCsv(runs: readonly ComparedRun[]): string {
  const keys = [...FACTS, ...COLUMNS.map(({ key }) => key)];
  return formatCsv([keys, ...runs.map((run) => keys.map((key) => run[key]))]);
}

export function comparisonJson(runs: readonly ComparedRun[]): string {
  return `${JSON.stringify({ format: 1, runs }, undefined, 2)}\n`;
}

/** Only a run that lost nothing shows 100%. */
function formatShare(ratio: number): string {
  return ratio === 1 ? '100%' : `${Math.min(ratio * 100, 99.99).toFixed(2)}%`;
}

function formatSpan(ms: number): string {
  return formatTime(roundMs(Number(ms.toPrecision(4))));
}
