/** The key to the drawing, inside it, so that a saved file has it too. */
import type { JSX } from 'preact';
import type { History } from '../../history/history.js';
import { counted, shortened } from '../format.js';
import { Cross } from './links.js';
import { NodeShape } from './nodes.js';
import { PAGE_WIDTH } from './scene.js';
import { colourOf, hasColourForEach } from './trees.js';

export const LEGEND_ROW_HEIGHT = 26;
const ENTRY = { sampleWidth: 32, characterWidth: 6.2, gap: 22 } as const;
const SAMPLE_LINE = 'M-12,0H12';

type Entry = readonly [label: string, sample: JSX.Element];

export function legendRows(history: History, flow: number | undefined): JSX.Element[] {
  const rows: JSX.Element[][] = [];
  let left = Infinity;
  for (const [label, sample] of [...flowEntries(history, flow), ...otherEntries(history)]) {
    const width = ENTRY.sampleWidth + label.length * ENTRY.characterWidth + ENTRY.gap;
    if (left + width > PAGE_WIDTH) {
      rows.push([]);
      left = 0;
    }
    rows.at(-1)?.push(
      <g transform={`translate(${left + 14},${(rows.length - 0.5) * LEGEND_ROW_HEIGHT})`}>
        {sample}
        <text x={20} y={4}>
          {label}
        </text>
      </g>,
    );
    left += width;
  }
  return rows.map((row) => <g class="legend">{row}</g>);
}

function flowEntries(history: History, chosen: number | undefined): Entry[] {
  const line = (flow: number): JSX.Element => (
    <path class={`flow ${colourOf(history, flow)}`} d={SAMPLE_LINE} />
  );
  if (chosen === undefined && !hasColourForEach(history)) {
    return [[`any of ${counted(history.flows.length, 'flow')}`, line(0)]];
  }
  return history.flows.flatMap(({ name, to }, flow): Entry[] =>
    (chosen ?? flow) === flow ? [[`${shortened(name, 24)} to ${to}`, line(flow)]] : [],
  );
}

/** Only what this run has. */
function otherEntries({
  nodes,
  links,
  flows,
  hops,
  tables,
  circuits,
  actions,
  leads,
}: History): Entry[] {
  const kinds = (['host', 'router', 'atm-switch'] as const).filter((kind) =>
    nodes.some((node) => node.kind === kind),
  );
  const candidates: (Entry | false)[] = [
    hops.some(({ isTunnelled }) => isTunnelled) && [
      'inside a control message',
      <g class="tunnelled series-0">
        <path class="flow" d={SAMPLE_LINE} />
      </g>,
    ],
    ...kinds.map(
      (kind): Entry => [kind.replace('atm-', 'ATM '), <NodeShape kind={kind} radius={7} />],
    ),
    links.some(({ ends, kind }) => kind === 'ethernet' && ends.length > 2) && [
      'LAN',
      <circle class="lan" r={5} />,
    ],
    flows.length > 0 && ['sending', <circle class="solid series-0" r={8} />],
    flows.length > 0 && ['member', <circle class="member" r={8} />],
    tables.changes.some(({ reserved }) => reserved?.length) && [
      'reserved',
      <path class="band reserved" d={SAMPLE_LINE} />,
    ],
    circuits.some(({ category }) => category !== 'ubr') && [
      'reserved circuit',
      <path class="band circuit" d={SAMPLE_LINE} />,
    ],
    actions.some(({ type }) => type === 'link-down' || type === 'crash') && [
      'down',
      <Cross x={0} y={0} size={6} />,
    ],
    leads.length > 0 && ['named by the failed check', <path class="suspect" d={SAMPLE_LINE} />],
  ];
  return candidates.filter((entry) => entry !== false);
}
