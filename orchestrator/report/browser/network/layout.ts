/** Where each node goes: where the lab says, or else where d3-force's springs leave it. */
import { least, range, sum } from 'd3-array';
import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  type SimulationLinkDatum,
} from 'd3-force';
import type { History, HistoryLink } from '../../history/history.js';

export interface Point {
  readonly x: number;
  readonly y: number;
}

interface Body {
  x: number;
  y: number;
  fx?: number;
  fy?: number;
}

interface Spring extends SimulationLinkDatum<Body> {
  readonly hops: number;
}

/** The length of a link, before the drawing is fitted to the page. */
const HOP = 40;
/** The size to which a lab's own positions are scaled. */
const MAP_SIZE = 30 * HOP;
const MAX_SPRINGS = 20_000;
const MAX_STARTS = 8;
const CROWD = 60;
const TICKS = 120;

export function isDrawn({ kind }: HistoryLink): boolean {
  return kind === 'ethernet' || kind === 'atm';
}

/** A point for each node, and then one for the middle of each LAN, in the order of the links. */
export function layOut(history: History): Point[] {
  const neighbours = graphOf(history);
  return history.nodes.some(({ position }) => position)
    ? aroundPositions(history, neighbours)
    : turnedToLieFlat(byDistances(neighbours), history.flows[0]?.host ?? 0);
}

function graphOf({ nodes, links }: History): number[][] {
  const neighbours: number[][] = nodes.map(() => []);
  for (const link of links.filter(isDrawn)) {
    const ends = link.ends.map(({ node }) => node);
    const hub = ends.length > 2 ? neighbours.push([]) - 1 : (ends.pop() ?? 0);
    for (const end of ends) {
      neighbours[hub]?.push(end);
      neighbours[end]?.push(hub);
    }
  }
  return neighbours;
}

/**
 * Springs as long as the hops between their ends unfold a graph, where repulsion alone leaves knots.
 * A large graph has them only to a few pivots that lie far apart.
 */
function byDistances(neighbours: readonly number[][]): Body[] {
  const count = neighbours.length;
  const springs = springsAlongLinks(neighbours);
  const nearestPivot = neighbours.map(() => Infinity);
  const fromPivots: number[][] = [];
  let pivot = farthest(hopsFrom(0, neighbours));
  while (fromPivots.length < Math.min(count, Math.max(4, MAX_SPRINGS / count))) {
    const distances = hopsFrom(pivot, neighbours);
    fromPivots.push(distances);
    for (const [target, hops] of distances.entries()) {
      if (hops > 1 && nearestPivot[target] !== 0) springs.push({ source: pivot, target, hops });
      nearestPivot[target] = Math.min(nearestPivot[target] ?? hops, hops);
    }
    pivot = farthest(nearestPivot);
  }
  // Springs can catch on a crossing, so a small graph is tried from several starts.
  const starts = range(
    Math.max(1, Math.min(MAX_STARTS, Math.floor(MAX_SPRINGS / 4 / springs.length))),
  );
  const tries = starts.map((start) => {
    const [west, east] = fromPivots;
    const [north, south] = fromPivots.slice(2 + start);
    const bodies = neighbours.map((_, index) => ({
      x: (HOP / 2) * ((west?.[index] ?? 0) - (east?.[index] ?? 0)) + Math.cos(index),
      y:
        (HOP / 2) * ((north?.[index] ?? 0) - (south?.[index] ?? 0)) +
        (1 + start * 4) * Math.sin(index * (start + 1)),
    }));
    const pull = forceLink<Body, Spring>(springs.map((spring) => ({ ...spring })))
      .distance(({ hops }) => hops * HOP)
      .strength(({ hops }) => Math.min(1, 12 / count) ** 0.5 / hops ** 2 / 2);
    settle(bodies)
      .force('springs', pull)
      .force('room', forceCollide(HOP / 4))
      .tick(TICKS);
    return bodies;
  });
  const best = least(tries, (bodies) => strainOf(springs, bodies)) ?? [];
  if (count >= CROWD) fanOut(best, neighbours);
  return best;
}

/** In a crowd, branches of one depth lie over each other until they push each other aside. */
function fanOut(bodies: Body[], neighbours: readonly number[][]): void {
  const springs = forceLink<Body, Spring>(springsAlongLinks(neighbours)).iterations(3);
  const repulsion = forceManyBody().strength(-HOP);
  settle(bodies)
    .force('springs', springs.distance(HOP / 2))
    .force('apart', repulsion.distanceMax(8 * HOP))
    .force('room', forceCollide(HOP / 3))
    .tick(TICKS);
}

function strainOf(springs: readonly Spring[], bodies: readonly Body[]): number {
  return sum(springs, ({ source, target, hops }) => {
    const [from, to] = [bodies[Number(source)], bodies[Number(target)]];
    return from && to ? (Math.hypot(to.x - from.x, to.y - from.y) / (hops * HOP) - 1) ** 2 : 0;
  });
}

function aroundPositions({ nodes }: History, neighbours: readonly number[][]): Body[] {
  const given = nodes.flatMap(({ position }) =>
    position ? { x: position[0], y: -position[1] } : [],
  );
  const { left, top, width, height } = boundsOf(given);
  const size = Math.min(MAP_SIZE, 3 * HOP * given.length);
  const scale = size / (Math.max(width, height) || 1);
  const placed = new Map<number, Body>();
  const taken = new Set<string>();
  for (const [index, { position }] of nodes.entries()) {
    if (!position) continue;
    const [x, y] = [(position[0] - left) * scale, (-position[1] - top) * scale];
    // Of several nodes in one place, the later ones give way.
    placed.set(index, taken.has(String(position)) ? { x, y } : { x, y, fx: x, fy: y });
    taken.add(String(position));
  }
  // A map is iterated in the order of insertion, so this spreads outward.
  for (const [index, { x, y }] of placed) {
    for (const next of neighbours[index] ?? []) {
      if (!placed.has(next)) placed.set(next, { x: x + Math.cos(next), y: y + Math.sin(next) });
    }
  }
  const bodies = neighbours.map((_, index) => placed.get(index) ?? { x: index, y: -HOP });
  settle(bodies)
    .force(
      'springs',
      forceLink<Body, Spring>(springsAlongLinks(neighbours)).distance(HOP).strength(1),
    )
    .force(
      'apart',
      forceManyBody()
        .strength(-2 * HOP)
        .distanceMax(3 * HOP),
    )
    .force('room', forceCollide(HOP / 3))
    .tick(TICKS);
  return bodies;
}

function settle(bodies: Body[]) {
  return forceSimulation(bodies)
    .stop()
    .alphaDecay(3 / TICKS);
}

function springsAlongLinks(neighbours: readonly number[][]): Spring[] {
  return neighbours.flatMap((targets, source) =>
    targets.filter((target) => target > source).map((target) => ({ source, target, hops: 1 })),
  );
}

/** What cannot be reached counts as just beyond all that can. */
function hopsFrom(start: number, neighbours: readonly number[][]): number[] {
  const reached = new Map([[start, 0]]);
  let most = 0;
  for (const [index, hops] of reached) {
    most = hops;
    for (const next of neighbours[index] ?? []) if (!reached.has(next)) reached.set(next, hops + 1);
  }
  return neighbours.map((_, index) => reached.get(index) ?? most + 2);
}

function farthest(distances: readonly number[]): number {
  return distances.indexOf(Math.max(...distances));
}

/** Pages are wide, and are read from the left: `first` goes there. */
function turnedToLieFlat(points: readonly Point[], first: number): Point[] {
  const mean = (of: (point: Point) => number): number =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [midX, midY] = [mean(({ x }) => x), mean(({ y }) => y)];
  const covariance = mean(({ x, y }) => (x - midX) * (y - midY));
  const angle =
    Math.atan2(
      2 * covariance,
      mean(({ x, y }) => (x - midX) ** 2 - (y - midY) ** 2),
    ) / 2;
  const turned = points.map(({ x, y }) => ({
    x: (x - midX) * Math.cos(angle) + (y - midY) * Math.sin(angle),
    y: (y - midY) * Math.cos(angle) - (x - midX) * Math.sin(angle),
  }));
  return (turned[first]?.x ?? 0) > 0 ? turned.map(({ x, y }) => ({ x: -x, y })) : turned;
}

export function boundsOf(
  points: readonly Point[],
): Record<'left' | 'top' | 'width' | 'height', number> {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  return { left, top, width: Math.max(...xs) - left, height: Math.max(...ys) - top };
}
