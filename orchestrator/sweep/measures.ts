/** What a study can collect from each run. */
import { z } from 'zod';
import { measuresOf, seriesOf } from '../report/measures.js';
import type { RunResult } from '../report/result.js';

const SERIES = z.array(z.object({ x: z.number(), y: z.number().nullable() })).readonly();

/** Null where the run has no evidence. */
export const MEASURED = z.union([z.number(), SERIES]).nullable();

export type Measured = z.output<typeof MEASURED>;

export interface MeasureKind {
  /** For a plot's axis or legend. */
  readonly label: string;
  /** Only a series has this: the label of what it runs over. */
  readonly over?: string;
}

/** By their names in study files and results. */
export const MEASURES: ReadonlyMap<string, MeasureKind> = new Map<string, MeasureKind>([
  ['deliveryRatio', { label: 'Delivery ratio' }],
  ['duplicates', { label: 'Duplicates' }],
  ['meanDelayMs', { label: 'Delay (ms)' }],
  ['meanJoinLatencyMs', { label: 'Join latency (ms)' }],
  ['longestOutageMs', { label: 'Longest outage (ms)' }],
  ['controlBytes', { label: 'Control bytes' }],
  ['peakEntries', { label: 'Forwarding entries' }],
  ['treeCost', { label: 'Tree cost' }],
  ['meanPathLength', { label: 'Path length (hops)' }],
  ['costBySenders', { label: 'Tree cost', over: 'Concurrent senders' }],
]);

/** Takes every measure, so that a study can ask for another without running again. */
export function measure(result: RunResult): Record<string, Measured> {
  const taken = new Map<string, Measured>(Object.entries(measuresOf(result)));
  const costs = seriesOf(result).costBySenders?.map((y, index) => ({ x: index + 1, y }));
  taken.set('costBySenders', costs ?? null);
  return Object.fromEntries([...MEASURES.keys()].map((name) => [name, taken.get(name) ?? null]));
}
