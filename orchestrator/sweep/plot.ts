/** Draws a figure with Vega, which needs no browser. It is large: import this file only to draw. */
import { type Mark, parse, type Scale, type Spec, View } from 'vega';
import type { Figure } from './plot-data.js';

const [WIDTH, HEIGHT] = [480, 300];
const MAX_TICKS = 16;

/** Okabe and Ito's colours, which colour-blind readers tell apart. Shapes repeat them for print. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
const SHAPES = ['circle', 'square', 'triangle-up', 'diamond', 'triangle-down', 'cross'];

const COLOUR = { scale: 'colour', field: 'line' };
const LINES = { data: 'marks', field: 'line' };

export async function drawSvg(figure: Figure): Promise<string> {
  const view = new View(parse(specOf(figure)), { renderer: 'none' });
  try {
    return `${await view.toSVG()}\n`;
  } finally {
    view.finalize();
  }
}

function specOf(figure: Figure): Spec {
  const { title, subtitle, xLabel, yLabel, isNumeric, marks } = figure;
  const hasLines = marks.some(({ line }) => line !== '');
  const xs = [...new Set(marks.map(({ x }) => x))];
  const hasFewWhole = xs.length <= MAX_TICKS && xs.every(Number.isInteger);
  return {
    width: WIDTH,
    height: HEIGHT,
    padding: 12,
    background: 'white',
    config: { axis: { labelFontSize: 11, titleFontSize: 12, titlePadding: 8, labelLimit: 0 } },
    title: { text: title, subtitle, anchor: 'start', frame: 'group', offset: 12 },
    // Vega marks the objects that it is given.
    data: [{ name: 'marks', values: structuredClone(marks) }],
    scales: scalesOf(isNumeric),
    axes: [
      {
        orient: 'bottom',
        scale: 'x',
        title: xLabel,
        labelOverlap: isNumeric,
        ...(hasFewWhole && { values: xs, format: 'd' }),
      },
      { orient: 'left', scale: 'y', title: yLabel, grid: true, tickCount: 6 },
    ],
    legends: hasLines ? [{ fill: 'colour', shape: 'shape', labelFontSize: 11, labelLimit: 0 }] : [],
    marks: [...(isNumeric ? [joiningLines()] : []), ...meansAndIntervals(isNumeric)],
  };
}

function scalesOf(isNumeric: boolean): Scale[] {
  const xs = { data: 'marks', field: 'x' };
  const ys = { data: 'marks', fields: ['mean', 'low', 'high'] };
  const across: Scale[] = isNumeric
    ? [{ name: 'x', type: 'linear', domain: xs, range: 'width', zero: false, padding: 16 }]
    : [
        { name: 'x', type: 'band', domain: xs, range: 'width', padding: 0.4 },
        {
          name: 'beside',
          type: 'point',
          domain: LINES,
          range: [0, { signal: 'bandwidth("x")' }],
          padding: 0.5,
        },
      ];
  return [
    ...across,
    { name: 'y', type: 'linear', domain: ys, range: 'height', zero: false, nice: true, padding: 8 },
    { name: 'colour', type: 'ordinal', domain: LINES, range: COLOURS },
    { name: 'shape', type: 'ordinal', domain: LINES, range: SHAPES },
  ];
}

function joiningLines(): Mark {
  const position = { x: { scale: 'x', field: 'x' }, y: { scale: 'y', field: 'mean' } };
  return {
    type: 'group',
    from: { facet: { name: 'line', data: 'marks', groupby: 'line' } },
    marks: [
      {
        type: 'line',
        from: { data: 'line' },
        sort: { field: 'datum.x' },
        encode: { enter: { ...position, stroke: COLOUR, strokeWidth: { value: 1.5 } } },
      },
    ],
  };
}

function meansAndIntervals(isNumeric: boolean): Mark[] {
  const offset = isNumeric ? 0 : { scale: 'beside', field: 'line' };
  const x = { scale: 'x', field: 'x', offset };
  const interval = {
    y: { signal: 'scale("y", isValid(datum.low) ? datum.low : datum.mean)' },
    y2: { signal: 'scale("y", isValid(datum.high) ? datum.high : datum.mean)' },
  };
  const mean = {
    y: { scale: 'y', field: 'mean' },
    shape: { scale: 'shape', field: 'line' },
    size: { value: 50 },
  };
  const from = { data: 'marks' };
  return [
    { type: 'rule', from, encode: { enter: { x, ...interval, stroke: COLOUR } } },
    { type: 'symbol', from, encode: { enter: { x, ...mean, fill: COLOUR } } },
  ];
}
