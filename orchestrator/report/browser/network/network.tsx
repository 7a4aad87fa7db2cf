import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { History } from '../../history/history.js';
import type { SectionProps } from '../focus.js';
import { formatMoment } from '../format.js';
import { Choice, Figure } from '../parts.js';
import type { Point } from './layout.js';
import { LEGEND_ROW_HEIGHT, legendRows } from './legend.js';
import { LinkNotes, Links, Promises } from './links.js';
import { momentOf } from './moment.js';
import { NodeStates, Nodes } from './nodes.js';
import { linkPath, sceneOf } from './scene.js';
import { Trees } from './trees.js';

const MAX_ZOOM = 64;
const STALE_MS = 2000;

export function Network({
  page,
  focus,
  refocus,
  points,
}: SectionProps & { points: readonly Point[] }): JSX.Element {
  const { history } = page;
  const [zoom, setZoom] = useState(1);
  const scene = useMemo(() => sceneOf(history, points, zoom), [zoom]);
  const moment = momentOf(page, focus.timeMs, focus.flow);
  const layer = { history, scene, moment };
  const links = useMemo(() => <Links history={history} scene={scene} />, [scene]);
  const nodes = useMemo(
    () => (
      <Nodes
        history={history}
        scene={scene}
        chosen={focus.node}
        onChoose={(node) => refocus({ node })}
      />
    ),
    [scene, focus.node],
  );
  const legend = useMemo(() => legendRows(history, focus.flow), [focus.flow]);
  const controls = useMemo(
    () => (
      <>
        <Choice
          label="Flow"
          all="All"
          options={history.flows.map(({ name }) => name)}
          chosen={focus.flow}
          onChoose={(flow) => refocus({ flow })}
        />
        <button type="button" disabled={zoom === MAX_ZOOM} onClick={() => setZoom(zoom * 2)}>
          Zoom in
        </button>
        <button type="button" disabled={zoom === 1} onClick={() => setZoom(zoom / 2)}>
          Zoom out
        </button>
        <span class="quiet">
          Choose a node for its <a href="#tables">tables</a>.
        </span>
      </>
    ),
    [focus.flow, zoom],
  );
  const drawing = useRef<SVGSVGElement>(null);
  useLayoutEffect(() => {
    const canvas = drawing.current?.parentElement;
    const { x = 0, y = 0 } = scene.nodes[focus.node] ?? {};
    canvas?.scrollTo(x - canvas.clientWidth / 2, y - canvas.clientHeight / 2);
  }, [zoom]);
  const height = scene.height + legend.length * LEGEND_ROW_HEIGHT;
  return (
    <section id="network" tabindex={-1}>
      <h2>Network</h2>
      <Figure name="network" caption={controls}>
        <svg
          ref={drawing}
          class={`${zoom === 1 ? 'fluid' : ''} ${scene.isRoomy ? 'roomy' : 'dense'}`}
          width={scene.width}
          height={height}
          viewBox={`0 0 ${scene.width} ${height}`}
          aria-label="The network at the chosen time"
        >
          <text class="quiet" x={8} y={16}>
            At {formatMoment(focus.timeMs)}
            {staleness(history, focus.timeMs)}
          </text>
          {focus.lead?.links.map((link) => (
            <path class="suspect" d={linkPath(history, scene, link)} />
          ))}
          <Promises {...layer} />
          {links}
          <Trees {...layer} />
          <LinkNotes {...layer} />
          <NodeStates {...layer} suspect={focus.lead?.node} />
          {nodes}
          <g transform={`translate(8,${scene.height})`}>{legend}</g>
        </svg>
      </Figure>
    </section>
  );
}

/** Reservations come from the tables, which a large run reads only now and then. */
function staleness({ tables }: History, timeMs: number): string {
  const changes = tables.changes.filter(({ reserved }) => reserved);
  const next = changes.find(({ atMs }) => atMs > timeMs);
  if (!next) return '';
  const readMs = tables.readingsMs[next.node]?.findLast((ms) => ms < next.atMs);
  if (readMs === undefined) return `. Reservations were not read until ${formatMoment(next.atMs)}`;
  return timeMs - readMs > STALE_MS ? `, with the reservations of ${formatMoment(readMs)}` : '';
}
