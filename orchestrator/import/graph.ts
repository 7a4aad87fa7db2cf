/** What every reader gives: a network as its own format sees it, before it is made into a lab. */
import type { LinkValues } from '../lab/plan.js';

export interface Graph {
  readonly name: string;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly Edge[];
}

export interface GraphNode {
  /** Any text. It may be empty, too long or repeated. */
  readonly name: string;
  readonly kind: 'host' | 'router' | 'switch';
  readonly position?: Position | undefined;
}

export type Position = readonly [x: number, y: number];

export interface Edge {
  /** Indexes of nodes. Only a LAN that was made from switches has more than two. */
  readonly ends: readonly number[];
  readonly name?: string | undefined;
  readonly mtu?: number | undefined;
  readonly forward: OneWay;
  /** From the second end to the first. */
  readonly reverse: OneWay;
}

/** A value that is absent takes the lab's default. */
export type OneWay = {
  readonly [Key in Exclude<keyof LinkValues, 'reservableRatio'>]?: number | undefined;
};

/** The same edge, from its other end. */
export function turned(edge: Edge): Edge {
  return { ...edge, ends: edge.ends.toReversed(), forward: edge.reverse, reverse: edge.forward };
}

/** From `x,y`. */
export function positionOf(text: string | undefined): Position | undefined {
  const [x = Number.NaN, y = Number.NaN] = text?.split(',', 2).map(Number) ?? [];
  return Number.isFinite(x) && Number.isFinite(y) ? [x, y] : undefined;
}

/** For each of `count` items, the lowest item of its part. Each of `joins` lies within one part. */
export function partsOf(count: number, joins: Iterable<readonly number[]>): number[] {
  const parents = Array.from({ length: count }, (_, item) => item);
  const parentOf = (item: number): number => parents[item] ?? item;
  const rootOf = (item: number): number => {
    let root = item;
    while (parentOf(root) !== root) {
      parents[root] = parentOf(parentOf(root));
      root = parentOf(root);
    }
    return root;
  };
  for (const [first = 0, ...others] of joins) {
    for (const other of others) {
      const roots = [rootOf(first), rootOf(other)];
      parents[Math.max(...roots)] = Math.min(...roots);
    }
  }
  return parents.map((_, item) => rootOf(item));
}
