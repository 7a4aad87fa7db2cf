/** A generated network of routers, which are numbered from 0. */
import type { Random } from '../../agents/core/random.js';

export interface Network {
  readonly names: readonly string[];
  readonly links: readonly Link[];
  /** The routers that may have hosts. Hosts are dealt to these lists in turn. */
  readonly edges: readonly (readonly number[])[];
}

export interface Link {
  readonly from: number;
  readonly to: number;
  readonly cost: number;
  readonly reverseCost: number;
}

/** Uniform from 1 to `most`. */
export function drawCost(random: Random, most: number): number {
  return 1 + drawIndex(random, most);
}

export function drawIndex(random: Random, count: number): number {
  return Math.floor(random.between(0, count));
}
