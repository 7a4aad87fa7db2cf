/**
 * Section 4.2's send and receive trees, with every router tried as the centre. It shares no code
 * with the protocol, the routing or the measures that it is set beside.
 */
import type { Network } from '../../orchestrator/generate/network.js';
import { itemAt } from '../../orchestrator/lab/plan.js';
import { mean, range, sum } from '../../orchestrator/lists.js';

export interface Participants {
  /** Routers, by number. */
  readonly senders: readonly number[];
  readonly receivers: readonly number[];
}

export interface CentreCosts {
  /** Of the least-cost paths from the senders, and to the receivers. */
  readonly meanSendPath: number;
  readonly meanReceivePath: number;
  /** For 1, 2, ... concurrent senders. */
  readonly sendTree: readonly number[];
  readonly receiveTree: readonly number[];
}

/** Floyd and Warshall's least costs between all routers. */
export class LeastCosts {
  readonly size: number;
  private readonly costs: Float64Array;
  private readonly nextHops: Int32Array;

  constructor({ names, links }: Network) {
    const size = names.length;
    this.size = size;
    this.costs = new Float64Array(size * size).fill(Infinity);
    this.nextHops = new Int32Array(size * size);
    for (const router of range(size)) this.offer(router, router, 0, router);
    for (const { from, to, cost, reverseCost } of links) {
      this.offer(from, to, cost, to);
      this.offer(to, from, reverseCost, from);
    }
    for (let via = 0; via < size; via++) {
      for (let from = 0; from < size; from++) {
        const [toVia, nextHop] = [this.cost(from, via), this.nextHop(from, via)];
        for (let to = 0; to < size; to++) this.offer(from, to, toVia + this.cost(via, to), nextHop);
      }
    }
  }

  cost(from: number, to: number): number {
    return this.costs[from * this.size + to] ?? Infinity;
  }

  nextHop(from: number, to: number): number {
    return this.nextHops[from * this.size + to] ?? to;
  }

  private offer(from: number, to: number, cost: number, nextHop: number): void {
    if (cost >= this.cost(from, to)) return;
    this.costs[from * this.size + to] = cost;
    this.nextHops[from * this.size + to] = nextHop;
  }
}

/** By router. */
export function costsOfCentres(paths: LeastCosts, participants: Participants): CentreCosts[] {
  const { senders, receivers } = participants;
  const concurrent = senders.map((_, index) => index + 1);
  return range(paths.size).map((centre) => {
    const inward = linksOf(paths, senders, [centre]);
    const outwardCost = sum(linksOf(paths, [centre], receivers).map(({ cost }) => cost));
    return {
      meanSendPath: mean(senders.map((sender) => paths.cost(sender, centre))),
      meanReceivePath: mean(receivers.map((receiver) => paths.cost(centre, receiver))),
      sendTree: concurrent.map((most) =>
        sum(inward.map(({ cost, pathCount }) => cost * Math.min(most, pathCount))),
      ),
      // Every sender uses every link of the receive tree.
      receiveTree: concurrent.map((most) => most * outwardCost),
    };
  });
}

export function least<Item>(items: readonly Item[], valueFor: (item: Item) => number): Item {
  const values = items.map(valueFor);
  return itemAt(items, values.indexOf(Math.min(...values)));
}

interface UsedLink {
  readonly cost: number;
  readonly pathCount: number;
}

function linksOf(
  paths: LeastCosts,
  starts: readonly number[],
  ends: readonly number[],
): UsedLink[] {
  const links = new Map<number, UsedLink>();
  for (const start of starts) {
    for (const end of ends) {
      for (let at = start; at !== end; at = paths.nextHop(at, end)) {
        const next = paths.nextHop(at, end);
        const key = at * paths.size + next;
        links.set(key, {
          cost: paths.cost(at, next),
          pathCount: 1 + (links.get(key)?.pathCount ?? 0),
        });
      }
    }
  }
  return [...links.values()];
}
