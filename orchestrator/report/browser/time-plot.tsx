import { nice, ticks } from 'd3-array';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { DASHES, formatNumber, seriesClass, shortened } from './format.js';
import { Figure } from './parts.js';

const BOX = { width: 380, left: 48, right: 368, top: 32, bottom: 170 } as const;
const LEGEND = { top: 222, columns: 3, width: 112, height: 16 } as const;

export interface Plotted {
  readonly name: string;
  readonly unit: string;
  /** One more than each line has values. */
  readonly edgesMs: readonly number[];
  readonly lines: readonly {
    readonly name: string;
    readonly values: readonly (number | undefined)[];
  }[];
}

interface Props {
  readonly plot: Plotted;
  readonly durationMs: number;
  readonly timeMs: number;
  onPick(timeMs: number): void;
}

type Scale = (value: number) => number;

export function TimePlot({ plot, durationMs, timeMs, onPick }: Props): JSX.Element {
  const x = scale(durationMs, BOX.left, BOX.right);
  const curves = useMemo(() => <Curves plot={plot} durationMs={durationMs} />, [plot]);
  const height = LEGEND.top + LEGEND.height * Math.ceil(plot.lines.length / LEGEND.columns);
  return (
    <Figure name={plot.name.toLowerCase()}>
      <svg
        class="fluid"
        viewBox={`0 0 ${BOX.width} ${height}`}
        role="img"
        aria-label={`${plot.name} at each receiver`}
        onPointerDown={({ clientX, currentTarget }) => {
          const { left, width } = currentTarget.getBoundingClientRect();
          const timeAt = scale(BOX.right - BOX.left, 0, durationMs);
          onPick(timeAt(((clientX - left) * BOX.width) / width - BOX.left));
        }}
      >
        {curves}
        <path class="cursor screen-only" d={`M${x(timeMs)},${BOX.top}V${BOX.bottom}`} />
      </svg>
    </Figure>
  );
}

/** From zero to `highest`, onto a range that it never leaves. */
function scale(highest: number, from: number, to: number): Scale {
  return (value) => from + (to - from) * Math.min(1, Math.max(0, value / (highest || 1)));
}

function Curves({ plot, durationMs }: Pick<Props, 'plot' | 'durationMs'>): JSX.Element {
  const highest = Math.max(
    0,
    ...plot.lines.flatMap(({ values }) => values.map((value) => value ?? 0)),
  );
  const [, ceiling] = nice(0, highest || 1, 4);
  const x = scale(durationMs, BOX.left, BOX.right);
  const y = scale(ceiling, BOX.bottom, BOX.top);
  return (
    <g>
      <text class="strong" x={4} y={14}>{`${plot.name} (${plot.unit})`}</text>
      {ticks(0, ceiling, 4).map((tick) => (
        <>
          <path class="grid" d={`M${BOX.left},${y(tick)}H${BOX.right}`} />
          <text class="quiet end" x={BOX.left - 6} y={y(tick) + 4}>
            {formatNumber(tick)}
          </text>
        </>
      ))}
      {ticks(0, durationMs, 6).map((tick) => (
        <text class="quiet middle" x={x(tick)} y={BOX.bottom + 16}>
          {formatNumber(tick / 1000)}
        </text>
      ))}
      <text class="quiet middle" x={(BOX.left + BOX.right) / 2} y={BOX.bottom + 32}>
        Time of sending (s)
      </text>
      {plot.lines.map(({ name, values }, index) => {
        const left = BOX.left + LEGEND.width * (index % LEGEND.columns);
        const top = LEGEND.top + LEGEND.height * Math.floor(index / LEGEND.columns);
        return (
          <g class={seriesClass(index)} stroke-dasharray={DASHES[index]}>
            <path class="curve" d={stepsOf(values, plot.edgesMs, x, y)} />
            <path class="curve" d={`M${left},${top}h24`} />
            <text x={left + 29} y={top + 4}>
              {shortened(name, 12)}
            </text>
          </g>
        );
      })}
    </g>
  );
}

/** A level for each bin, and a gap where one has no value. */
function stepsOf(
  values: Plotted['lines'][0]['values'],
  edgesMs: readonly number[],
  x: Scale,
  y: Scale,
): string {
  const edge = (index: number): string => x(edgesMs[index] ?? 0).toFixed(1);
  const steps = values.map((value, bin) => {
    if (value === undefined) return '';
    const start = values[bin - 1] === undefined ? `M${edge(bin)},` : 'V';
    return `${start}${y(value).toFixed(1)}H${edge(bin + 1)}`;
  });
  return steps.join('');
}
