/** What a plot shows, before anything is drawn. */
import { printable } from '../report/text.js';
import type { Row, StudyResults } from './aggregate.js';
import type { Plot } from './study.js';

export interface Figure {
  readonly title: string;
  readonly subtitle: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Otherwise the values of `x` are names, and no line joins them. */
  readonly isNumeric: boolean;
  readonly marks: readonly Mark[];
}

export interface Mark extends Pick<Row, 'mean' | 'low' | 'high'> {
  readonly line: string;
  readonly x: number | string;
}

interface XAxis {
  readonly label: string;
  readonly isNumeric: boolean;
  positionOf(row: Row): number | string;
}

/** There is a line for each measure, and for each choice of the keys that the plot leaves free. */
export function figureOf(results: StudyResults, plot: Plot): Figure {
  const fixed = Object.entries(plot.where ?? {});
  const rows = plot.y
    .flatMap((name) => results.rows.filter(({ measure }) => measure === name))
    .filter(({ point, mean }) => mean !== null && fixed.every(([key, is]) => point[key] === is));
  const free = results.grid.filter(
    ({ key, values }) => values.length > 1 && key !== plot.x && plot.where?.[key] === undefined,
  );
  const labelOf = (name: string): string =>
    results.measures.find((measure) => measure.name === name)?.label ?? name;
  const axis = xAxisOf(results, plot);
  const lineOf = ({ point, measure }: Row): string =>
    [
      ...(axis && plot.y.length > 1 ? [labelOf(measure)] : []),
      ...free.map(({ key }) => (free.length > 1 ? `${key}=${point[key]}` : point[key])),
    ].join(', ');
  const level = Number((results.confidence * 100).toPrecision(6));
  const method = `Means of ${results.seeds.length} seeds, with ${level}% confidence intervals`;
  const notes = [...fixed.map((pair) => pair.join('=')), results.seeds.length > 1 && method];
  return {
    title: printable(plot.title ?? results.study),
    subtitle: printable(notes.filter(Boolean).join('. ')),
    xLabel: printable(plot.xLabel ?? axis?.label ?? ''),
    yLabel: printable(plot.yLabel ?? plot.y.map(labelOf).join(', ')),
    isNumeric: axis?.isNumeric ?? false,
    marks: rows.map((row) => {
      const { mean, low, high } = row;
      const x = axis?.positionOf(row) ?? labelOf(row.measure);
      return { line: printable(lineOf(row)), x, mean, low, high };
    }),
  };
}

/** Nothing when the measures themselves stand along the axis. */
function xAxisOf({ grid, measures }: StudyResults, { x, y }: Plot): XAxis | undefined {
  const over = measures.find(({ name }) => name === y[0])?.over;
  if (over !== undefined) return { label: over, isNumeric: true, positionOf: (row) => row.x ?? 0 };
  if (x === undefined) return undefined;
  const values = grid.find(({ key }) => key === x)?.values ?? [];
  const units = new Set(values.map((value) => /^-?\d*\.?\d+ ?([a-z%/]*)$/i.exec(value)?.[1]));
  const [unit] = units;
  if (unit === undefined || units.size > 1) {
    return { label: x, isNumeric: false, positionOf: ({ point }) => printable(point[x] ?? '') };
  }
  return {
    label: unit === '' ? x : `${x} (${unit})`,
    isNumeric: true,
    positionOf: ({ point }) => Number.parseFloat(point[x] ?? ''),
  };
}
