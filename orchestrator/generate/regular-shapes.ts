/** The shapes whose links follow from their size. Only their costs are drawn. */
import type { Random } from '../../agents/core/random.js';
import { range } from '../lists.js';
import { drawCost, type Network } from './network.js';
import { type RegularRequest, refuseIfTooLarge } from './request.js';

type Pair = readonly [from: number, to: number];

interface Shape {
  readonly names: readonly string[];
  readonly pairs: readonly Pair[];
  /** Routers from this one on may have hosts. */
  readonly firstEdge: number;
}

export function regularNetwork(request: RegularRequest, random: Random): Network {
  const { names, pairs, firstEdge } = shapeOf(request);
  const links = pairs.map(([from, to]) => {
    const cost = drawCost(random, request['max-cost']);
    const reverseCost = drawCost(random, request['max-cost']);
    return { from, to, cost, reverseCost: request.symmetric ? cost : reverseCost };
  });
  return { names, links, edges: [range(names.length).slice(firstEdge)] };
}

function shapeOf(request: RegularRequest): Shape {
  switch (request.shape) {
    case 'chain':
      return grid(1, request.nodes);
    case 'ring':
      return ring(request.nodes);
    case 'star':
      return tree(1, request.nodes - 1);
    case 'tree':
      return tree(request.depth, request.fanout);
    case 'grid':
      return grid(request.rows, request.columns);
    case 'fat-tree':
      return fatTree(request.pods);
  }
}

function ring(count: number): Shape {
  const pairs = range(count).map((router): Pair => [router, (router + 1) % count]);
  return { names: numbered('r', count), pairs, firstEdge: 0 };
}

/** Numbered level by level, from the root. */
function tree(depth: number, fanout: number): Shape {
  const count = range(depth + 1).reduce((total, level) => total + fanout ** level, 0);
  refuseIfTooLarge(count, count - 1);
  const pairs = range(count - 1).map((index): Pair => [Math.floor(index / fanout), index + 1]);
  return { names: numbered('r', count), pairs, firstEdge: count - fanout ** depth };
}

/** Numbered row by row. */
function grid(rows: number, columns: number): Shape {
  const count = rows * columns;
  refuseIfTooLarge(count, 2 * count - rows - columns);
  const pairs: Pair[] = [];
  for (const router of range(count)) {
    if ((router + 1) % columns !== 0) pairs.push([router, router + 1]);
    if (router + columns < count) pairs.push([router, router + columns]);
  }
  return { names: numbered('r', count), pairs, firstEdge: 0 };
}

/** Al-Fares, Loukissas and Vahdat (SIGCOMM 2008): k pods of two layers, under (k/2)^2 cores. */
function fatTree(pods: number): Shape {
  const half = pods / 2;
  const cores = half * half;
  const layer = pods * half;
  const firstEdge = cores + layer;
  const pairs = range(layer).flatMap((index) => {
    const place = index % half;
    const above = range(half).map((core): Pair => [place * half + core, cores + index]);
    const below = range(half).map(
      (edge): Pair => [cores + index, firstEdge + index - place + edge],
    );
    return [...above, ...below];
  });
  const names = [...numbered('core', cores), ...numbered('agg', layer), ...numbered('edge', layer)];
  return { names, pairs, firstEdge };
}

function numbered(prefix: string, count: number): string[] {
  return range(count).map((index) => `${prefix}${index + 1}`);
}
