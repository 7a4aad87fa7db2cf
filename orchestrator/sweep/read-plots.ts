/** A study's `measures` and `plots`. */
import { z } from 'zod';
import { Fields } from '../lab/fields.js';
import type { Problems } from '../lab/problems.js';
import { describeValue, type Value } from '../lab/values.js';
import { advice, quote, unknownWord } from '../lab/words.js';
import { MEASURES } from './measures.js';
import { entriesOf, labelOf } from './read-grid.js';
import type { Axis, Plot, Point } from './study.js';

const PLOT_FORM = {
  what: 'a plot',
  shape: {
    name: z
      .string()
      .regex(/^\w[\w.-]{0,63}$/, 'this names a file: use up to 64 letters, digits and hyphens')
      .optional(),
    x: z.string().optional(),
    title: z.string().optional(),
    'x-label': z.string().optional(),
    'y-label': z.string().optional(),
  },
  sections: ['y', 'where'],
};

/** One name, or a list of them. */
export function readMeasures(value: Value, problems: Problems): string[] {
  const known = [...MEASURES.keys()];
  const items = value.kind === 'list' && value.items.length > 0 ? value.items : [value];
  const names = items.flatMap((item) => {
    if (item.kind !== 'scalar') {
      problems.add(item.place, `expected the name of a measure, found ${describeValue(item)}`);
      return [];
    }
    // A lab's keys have hyphens, so `delivery-ratio` is taken too.
    const letters = item.text.replaceAll('-', '').toLowerCase();
    const name = known.find((candidate) => candidate.toLowerCase() === letters);
    if (name) return name;
    problems.add(item.place, unknownWord('measure', item.text, known));
    return [];
  });
  return [...new Set(names)];
}

export function readPlots(
  items: readonly Value[],
  grid: readonly Axis[],
  problems: Problems,
): Plot[] {
  const names = new Set<string>();
  return items.map((item) => {
    const fields = new Fields(PLOT_FORM, item, problems);
    const measures = fields.require('y');
    const y = measures ? readMeasures(measures, problems) : [];
    const x = fields.get('x');
    reportAxes(fields, x, y, grid);
    const name = fields.get('name') ?? y.join('-');
    if (name !== '' && names.has(name.toLowerCase())) {
      fields.report('name', `another plot is named ${quote(name)}; give this one its own "name"`);
    }
    names.add(name.toLowerCase());
    return {
      name,
      x,
      y,
      where: readWhere(fields.value('where'), grid, problems),
      title: fields.get('title'),
      xLabel: fields.get('x-label'),
      yLabel: fields.get('y-label'),
    };
  });
}

function reportAxes(
  fields: Fields,
  x: string | undefined,
  y: readonly string[],
  grid: readonly Axis[],
): void {
  const overs = new Set(y.map((name) => MEASURES.get(name)?.over));
  const [over] = overs;
  if (overs.size > 1) {
    fields.report('y', 'these measures cannot share an x axis; give each series its own plot');
  } else if (x !== undefined && over !== undefined) {
    fields.report('x', `a series brings its own x axis (${over}); leave "x" out`);
  } else if (x !== undefined && !grid.some(({ key }) => key === x)) {
    fields.report('x', notInGrid(x, grid));
  }
}

function readWhere(map: Value | undefined, grid: readonly Axis[], problems: Problems): Point {
  const entries = entriesOf(map, 'a value for some keys of the grid', problems);
  const chosen = entries.map(([key, { place, value }]) => {
    const labels = grid.find((axis) => axis.key === key)?.choices.map(({ label }) => label);
    const label = labelOf(value);
    if (!labels) problems.add(place, notInGrid(key, grid));
    else if (!labels.includes(label)) {
      problems.add(value.place, `the grid has no value ${quote(label)}${advice(label, labels)}`);
    }
    return [key, label];
  });
  return Object.fromEntries(chosen);
}

function notInGrid(key: string, grid: readonly Axis[]): string {
  const keys = grid.map((axis) => axis.key);
  return `the grid has no key ${quote(key)}${advice(key, keys)}`;
}
