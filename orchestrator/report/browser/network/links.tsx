/** The links, and what is promised and said of each. */
import type { JSX } from 'preact';
import type { History } from '../../history/history.js';
import { formatRate } from '../format.js';
import type { Moment } from './moment.js';
import { between, linkPath, pathThrough, type Scene } from './scene.js';

const LINE_HEIGHT = 13;
const FIRST_LINE_ASIDE = 19;

export interface LayerProps {
  readonly history: History;
  readonly scene: Scene;
  readonly moment: Moment;
}

export function Links({ history, scene }: Omit<LayerProps, 'moment'>): JSX.Element {
  return (
    <g>
      {history.links.map(({ name, kind, ends }, link) => {
        const middle = scene.middles[link];
        return (
          middle && (
            <g>
              <title>{name}</title>
              <path class={`link ${kind}`} d={linkPath(history, scene, link)} />
              {ends.length > 2 && (
                <circle class="lan" cx={middle.x} cy={middle.y} r={scene.isRoomy ? 6 : 3} />
              )}
            </g>
          )
        );
      })}
    </g>
  );
}

/** A band under each link with a reservation or a circuit. */
export function Promises({ history, scene, moment }: LayerProps): JSX.Element {
  const reserved = new Set(moment.reservations.map(({ link }) => link));
  const switched = new Set(moment.circuits.map(({ link }) => link));
  return (
    <g>
      {[...reserved].map((link) => (
        <path class="band reserved" d={linkPath(history, scene, link)} />
      ))}
      {[...switched].map((link) => (
        <path class="band circuit" d={linkPath(history, scene, link)} />
      ))}
    </g>
  );
}

interface Note {
  readonly link: number;
  /** The end from which it holds, if it has a direction. */
  readonly from: number | undefined;
  readonly text: string;
}

export function LinkNotes(props: LayerProps): JSX.Element {
  const { scene, moment } = props;
  const byLink = new Map<number, Note[]>();
  for (const note of scene.isRoomy ? notesOf(moment) : []) {
    const earlier = byLink.get(note.link) ?? [];
    const isSaid = earlier.some(({ from, text }) => from === note.from && text === note.text);
    if (!isSaid) byLink.set(note.link, [...earlier, note]);
  }
  return (
    <g>
      {[...byLink.values()].flatMap((notes) =>
        notes.map((note, line) => <NoteText {...props} note={note} line={line} />),
      )}
      {[...moment.downLinks].map((link = -1) => {
        const middle = scene.middles[link];
        return middle && <Cross x={middle.x} y={middle.y} size={8} />;
      })}
    </g>
  );
}

export function Cross({ x, y, size }: Record<'x' | 'y' | 'size', number>): JSX.Element {
  const strokes = [size, -size].map((rise) =>
    pathThrough([
      { x: x - size, y: y - rise },
      { x: x + size, y: y + rise },
    ]),
  );
  return <path class="fault" d={strokes.join('')} />;
}

function notesOf({ reservations, circuits, hops }: Moment): Note[] {
  return [
    ...reservations.map(({ link, node, bitsPerSecond }) => ({
      link,
      from: node,
      text: formatRate(bitsPerSecond),
    })),
    ...circuits.map(({ link, vci, category }) => ({
      link,
      from: undefined,
      text: `VC ${vci ?? '?'} ${category}`,
    })),
    ...hops
      .filter(({ dscp }) => dscp > 0)
      .map(({ link, from, dscp }) => ({ link, from, text: `DSCP ${dscp}` })),
  ];
}

/** Along its link, on alternate sides, and never upside down. */
function NoteText({
  history,
  scene,
  note,
  line,
}: LayerProps & { note: Note; line: number }): JSX.Element | null {
  const ends = history.links[note.link]?.ends.map(({ node }) => node) ?? [];
  const first = note.from ?? ends[0] ?? 0;
  const middle = scene.middles[note.link];
  const isLan = ends.length > 2;
  const from = scene.nodes[first];
  const to = isLan ? middle : scene.nodes[ends.find((node) => node !== first) ?? 0];
  if (!from || !to || !middle) return null;
  const isLeftward = to.x < from.x || (to.x === from.x && to.y < from.y);
  const degrees =
    (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI + (isLeftward ? 180 : 0);
  const { x, y } = isLan ? between(from, middle, 0.55) : middle;
  const aside = (FIRST_LINE_ASIDE + LINE_HEIGHT * (line >> 1)) * (line % 2 === 0 ? -1 : 1);
  const directed = isLeftward ? `← ${note.text}` : `${note.text} →`;
  return (
    <text class="note middle" y={aside + 4} transform={`translate(${x},${y}) rotate(${degrees})`}>
      {note.from === undefined ? note.text : directed}
    </text>
  );
}
