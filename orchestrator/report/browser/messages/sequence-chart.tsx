import type { JSX } from 'preact';
import type { History } from '../../history/history.js';
import { formatMoment, shortened } from '../format.js';
import type { Point } from '../network/layout.js';
import type { Entry } from './entries.js';

const CHART = { width: 820, left: 76, top: 30, rowHeight: 28, narrowest: 28 } as const;
const CHARACTER_WIDTH = 7;
/** A larger network shows only the nodes that its rows need. */
const MAX_FIXED_LIFELINES = 11;

interface Props {
  readonly history: History;
  readonly points: readonly Point[];
  readonly entries: readonly Entry[];
  readonly rowCount: number;
  readonly current: Entry;
  onPick(entry: Entry): void;
  onKeyDown(event: KeyboardEvent): void;
}

export function SequenceChart(props: Props): JSX.Element {
  const { history, points, entries, rowCount, current, onPick, onKeyDown } = props;
  const involved = entries.flatMap(({ message, to }) => [message.from ?? [], to].flat());
  const isSmall = history.nodes.length <= MAX_FIXED_LIFELINES;
  // In the order in which the network is drawn.
  const lifelines = [...new Set(isSmall ? history.nodes.keys() : involved)].sort(
    (a, b) => (points[a]?.x ?? 0) - (points[b]?.x ?? 0),
  );
  const gap = Math.max(CHART.narrowest, (CHART.width - CHART.left) / lifelines.length);
  // Close lifelines have their names on two levels, which gives each twice the width.
  const levels = gap < 2 * CHART.narrowest ? 2 : 1;
  const xOf = (node: number): number => CHART.left + gap * (lifelines.indexOf(node) + 0.5);
  const width = CHART.left + gap * lifelines.length;
  const height = CHART.top + CHART.rowHeight * rowCount + 4;
  return (
    <svg
      class={width > CHART.width + 1 ? '' : 'fluid'}
      width={width}
      height={height}
      viewBox={`0 0 ${width} ${height}`}
      aria-label="Message sequence chart. The up and down keys choose a message."
      tabindex={0}
      onKeyDown={onKeyDown}
    >
      {lifelines.map((node, column) => (
        <g>
          <title>{history.nodes[node]?.name}</title>
          <text class="strong middle" x={xOf(node)} y={levels === 1 ? 18 : 12 + 12 * (column % 2)}>
            {shortened(
              history.nodes[node]?.name ?? '',
              Math.floor((levels * gap) / CHARACTER_WIDTH),
            )}
          </text>
          <path class="lifeline" d={`M${xOf(node)},${CHART.top - 4}V${height}`} />
        </g>
      ))}
      {entries.map((entry, row) => (
        <g
          class={entry === current ? 'row current' : 'row'}
          transform={`translate(0,${CHART.top + row * CHART.rowHeight})`}
          onPointerDown={() => onPick(entry)}
        >
          <rect class="screen-only" width={width} height={CHART.rowHeight} />
          <text class="quiet end" x={CHART.left - 8} y={22}>
            {formatMoment(entry.message.atMs)}
          </text>
          <Arrow entry={entry} xOf={xOf} />
        </g>
      ))}
    </svg>
  );
}

/** On a LAN it has a head at each node that heard the message. */
function Arrow({ entry, xOf }: { entry: Entry; xOf(node: number): number }): JSX.Element {
  const { from, type } = entry.message;
  const start = from === undefined ? CHART.left : xOf(from);
  const ends = entry.to.map(xOf);
  const [left, right] = [Math.min(start, ...ends), Math.max(start, ...ends)];
  const heads = ends.map((x) => {
    const back = x > start ? -9 : 9;
    return `M${x},21l${back},-4v8Z`;
  });
  return (
    <g class={type === 'data' ? 'series-1' : 'series-0'}>
      <path class="curve" d={`M${left},21H${right}`} />
      <circle class="solid" cx={start} cy={21} r={3} />
      <path class="solid" d={heads.join('')} />
      <text class="note middle" x={(left + right) / 2} y={14}>
        {type}
      </text>
    </g>
  );
}
