import type { JSX } from 'preact';
import type { HistoryNode } from '../../history/history.js';
import { shortened } from '../format.js';
import { pressable } from '../parts.js';
import type { Point } from './layout.js';
import { Cross, type LayerProps } from './links.js';
import type { Scene } from './scene.js';
import { colourOf } from './trees.js';

const RADIUS = { roomy: 12, dense: 4.5 } as const;
const LONGEST_NAME = 22;
const CHARACTER_WIDTH = { roomy: 8.5, dense: 6 } as const;

interface Box extends Point {
  readonly halfWidth: number;
}

interface NodesProps extends Omit<LayerProps, 'moment'> {
  readonly chosen: number;
  onChoose(node: number): void;
}

export function Nodes({ history, scene, chosen, onChoose }: NodesProps): JSX.Element {
  const radius = radiusIn(scene);
  const named = nodesWithRoomForNames(history, scene, chosen);
  return (
    <g>
      {history.nodes.map(({ name, kind, address }, node) => (
        <g
          class={node === chosen ? 'node chosen' : 'node'}
          transform={`translate(${scene.nodes[node]?.x},${scene.nodes[node]?.y})`}
          {...pressable(`${kind} ${name}`, () => onChoose(node), scene.isRoomy)}
        >
          <title>{[name, kind, address].filter(Boolean).join(', ')}</title>
          <NodeShape kind={kind} radius={radius} />
          {named.has(node) && (
            <text
              class={`name middle ${kind}`}
              x={nameBox(scene, node, name).x}
              y={nameBox(scene, node, name).y + 4}
            >
              {shortened(name, LONGEST_NAME)}
            </text>
          )}
        </g>
      ))}
    </g>
  );
}

export function NodeShape({
  kind,
  radius,
}: {
  kind: HistoryNode['kind'];
  radius: number;
}): JSX.Element {
  if (kind === 'router') return <circle class="shape router" r={radius} />;
  const side = radius * 1.6;
  const turn = kind === 'atm-switch' ? 'rotate(45)' : undefined;
  return (
    <rect
      class={`shape ${kind}`}
      x={-side / 2}
      y={-side / 2}
      width={side}
      height={side}
      rx={2}
      transform={turn}
    />
  );
}

/** Rings for senders and members, and crosses for crashes. They reach out from under the nodes. */
export function NodeStates(props: LayerProps & { suspect: number | undefined }): JSX.Element {
  const { history, scene, moment, suspect } = props;
  const radius = radiusIn(scene);
  const at = (node = -1): { cx?: number; cy?: number } => ({
    cx: scene.nodes[node]?.x,
    cy: scene.nodes[node]?.y,
  });
  const senders = moment.hops.filter(({ flow, from }) => history.flows[flow]?.host === from);
  const members = new Set([...moment.members.values()].flat());
  return (
    <g>
      {suspect !== undefined && <circle class="suspect" {...at(suspect)} r={radius} />}
      {[...new Map(senders.map(({ from, flow }) => [from, flow]))].map(([node, flow]) => (
        <circle class={`solid ${colourOf(history, flow)}`} {...at(node)} r={radius * 1.35 + 1} />
      ))}
      {[...members].map((node) => (
        <circle class="member" {...at(node)} r={radius * 1.35 + 2} />
      ))}
      {[...moment.downNodes].map((node) => {
        const { cx = 0, cy = 0 } = at(node);
        return <Cross x={cx} y={cy} size={radius + 5} />;
      })}
    </g>
  );
}

function radiusIn({ isRoomy }: Scene): number {
  return isRoomy ? RADIUS.roomy : RADIUS.dense;
}

/** The middle of a node's name, from the node, and half its width. */
function nameBox(scene: Scene, node: number, name: string): Box {
  const { x = 0, y = 1 } = scene.nameSides[node] ?? {};
  const characterWidth = CHARACTER_WIDTH[scene.isRoomy ? 'roomy' : 'dense'];
  const halfWidth = (Math.min(LONGEST_NAME, name.length) * characterWidth) / 2 + 2;
  const gap = radiusIn(scene) * 1.35 + 4;
  return { x: x * (gap + halfWidth), y: y * (gap + 7), halfWidth };
}

/** In a crowd, a name is left to the tooltip if it would cover a node or an earlier name. */
function nodesWithRoomForNames(
  { nodes, flows }: LayerProps['history'],
  scene: Scene,
  chosen: number,
): Set<number> {
  if (scene.isRoomy) return new Set(nodes.keys());
  const boxes = scene.nodes.map(({ x, y }) => ({ x, y, halfWidth: Number(RADIUS.dense) }));
  const hosts = [...nodes.keys()].filter((node) => nodes[node]?.kind === 'host');
  const named = new Set<number>();
  for (const node of new Set([
    chosen,
    ...flows.map(({ host }) => host),
    ...hosts,
    ...nodes.keys(),
  ])) {
    const { x = 0, y = 0 } = scene.nodes[node] ?? {};
    const offset = nameBox(scene, node, nodes[node]?.name ?? '');
    const box = { ...offset, x: x + offset.x, y: y + offset.y };
    const isCovered = boxes.some(
      (other) =>
        Math.abs(other.y - box.y) < 12 &&
        Math.abs(other.x - box.x) < other.halfWidth + box.halfWidth,
    );
    if (isCovered && node !== chosen) continue;
    boxes.push(box);
    named.add(node);
  }
  return named;
}
