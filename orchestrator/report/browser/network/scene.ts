/** The layout, fitted to the page. */
import { least, median, min, quantile } from 'd3-array';
import type { History } from '../../history/history.js';
import { boundsOf, isDrawn, type Point } from './layout.js';

export const PAGE_WIDTH = 1160;
const MARGIN = { x: 70, y: 44 } as const;
const HEIGHT = { least: 380, most: 720, perNode: 10 } as const;
/** A small network is not blown up beyond this, and a large one is widened by at most that. */
const MAX_SCALE = 4.6;
const MAX_STRETCH = 1.7;
const PARALLEL_GAP = 34;

/** Shorter links and gaps between nodes leave no room for words, and nodes are then drawn small. */
const ROOMY = { link: 75, gap: 44 } as const;

/** Below, above, right and left, in the order of preference. A link 60 degrees off is no hindrance. */
const SIDES = [
  { x: 0, y: 1 },
  { x: 0, y: -1 },
  { x: 1, y: 0 },
  { x: -1, y: 0 },
] as const;
const CLEAR_COSINE = 0.5;

export interface Scene {
  readonly width: number;
  readonly height: number;
  readonly isRoomy: boolean;
  readonly nodes: readonly Point[];
  /** For each link, the point at which the lines from its ends meet. Absent if it is not drawn. */
  readonly middles: readonly (Point | undefined)[];
  /** For each node, the side on which its links leave most room for its name. */
  readonly nameSides: readonly Point[];
}

export function sceneOf(history: History, layout: readonly Point[], zoom: number): Scene {
  const bounds = boundsOf(layout);
  const roomY = Math.min(HEIGHT.most, HEIGHT.least + HEIGHT.perNode * layout.length) - 2 * MARGIN.y;
  const fitX = Math.min(MAX_SCALE, (PAGE_WIDTH - 2 * MARGIN.x) / bounds.width);
  const scaleY = zoom * Math.min(fitX, roomY / bounds.height);
  const isMap = history.nodes.some(({ position }) => position);
  const scaleX = Math.min(zoom * fitX, scaleY * (isMap ? 1 : MAX_STRETCH));
  const width = Math.max(PAGE_WIDTH, bounds.width * scaleX + 2 * MARGIN.x);
  const points = layout.map(({ x, y }) => ({
    x: Math.round((x - bounds.left - bounds.width / 2) * scaleX + width / 2),
    y: Math.round((y - bounds.top) * scaleY + MARGIN.y),
  }));
  const nodes = points.slice(0, history.nodes.length);
  const middles = middlesOf(history, points);

  const lengths: number[] = [];
  const headings: Point[][] = nodes.map(() => []);
  for (const [link, { ends }] of history.links.entries()) {
    for (const { node } of ends) {
      const [from, to] = [nodes[node], middles[link]];
      if (!from || !to) continue;
      const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
      lengths.push(ends.length > 2 ? length : 2 * length);
      headings[node]?.push({ x: (to.x - from.x) / length, y: (to.y - from.y) / length });
    }
  }
  return {
    width,
    height: Math.round(bounds.height * scaleY + 2 * MARGIN.y),
    isRoomy: (median(lengths) ?? Infinity) >= ROOMY.link && typicalGap(nodes) >= ROOMY.gap,
    nodes,
    middles,
    nameSides: headings.map(freestSide),
  };
}

/** A quarter of the nodes have another within this distance. */
function typicalGap(nodes: readonly Point[]): number {
  const gapOf = (node: Point): number | undefined =>
    min(nodes, (other) =>
      other === node ? undefined : Math.hypot(other.x - node.x, other.y - node.y),
    );
  return quantile(nodes, 0.25, gapOf) ?? Infinity;
}

function freestSide(headings: readonly Point[]): Point {
  const crowding = (side: Point): number =>
    Math.max(CLEAR_COSINE, ...headings.map(({ x, y }) => x * side.x + y * side.y));
  return least(SIDES, crowding) ?? SIDES[0];
}

function middlesOf({ nodes, links }: History, points: readonly Point[]): (Point | undefined)[] {
  let nextLan = nodes.length;
  const parallels = new Map<string, number>();
  return links.map((link) => {
    if (!isDrawn(link)) return undefined;
    if (link.ends.length > 2) return points[nextLan++];
    const pair = link.ends.map(({ node }) => node).sort((a, b) => a - b);
    const earlier = parallels.get(String(pair)) ?? 0;
    parallels.set(String(pair), earlier + 1);
    const [from, to] = pair.map((node) => points[node]);
    const aside = Math.ceil(earlier / 2) * (-1) ** earlier * PARALLEL_GAP;
    return from && to && between(from, to, 0.5, aside);
  });
}

/** A share of the way from one point to another, and `aside` to the right of that way. */
export function between(from: Point, to: Point, share: number, aside = 0): Point {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const across = aside / (Math.hypot(dx, dy) || 1);
  return { x: from.x + dx * share - dy * across, y: from.y + dy * share + dx * across };
}

export function pathThrough(points: readonly Point[]): string {
  return `M${points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join('L')}`;
}

/** The lines from each end of a link to its middle. */
export function linkPath({ links }: History, scene: Scene, link: number): string {
  const middle = scene.middles[link];
  const ends = links[link]?.ends.flatMap(({ node }) => scene.nodes[node] ?? []) ?? [];
  return middle ? ends.map((end) => pathThrough([end, middle])).join('') : '';
}
