/** Dijkstra's algorithm, run backwards from a destination to give every node's way to it. */
import type { Prefix } from '../../agents/core/address.js';
import { Heap } from '../../agents/core/heap.js';
import type { UnicastRoute } from '../../agents/core/ports.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedLink } from './plan.js';

export type Destination =
  | { readonly prefix: Prefix; readonly link: PlannedLink }
  | { readonly prefix: Prefix; readonly router: number };

export const UNREACHABLE = 0xffff_ffff;

/** Each is indexed by node. */
export interface Paths {
  readonly metrics: Uint32Array;
  readonly interfaceIndexes: Uint16Array;
  /** Zero for a node that delivers directly, is the destination, or has no way. */
  readonly nextHops: Uint32Array;
}

interface Reached {
  readonly node: number;
  readonly metric: number;
}

/** Among ways of equal cost, the one with the lowest next-hop address wins. */
export class PathFinder {
  readonly isLinkUp: boolean[];
  readonly isNodeUp: boolean[];
  readonly deadEnds = new Set<PlannedInterface>();
  /** By node, then by interface. */
  private readonly costs: number[][];
  private readonly queue = new Heap<Reached>((a, b) => a.metric < b.metric);
  /** For each link, the metric and the address of the best router yet that offers a way on it. */
  private readonly offeredMetrics: Uint32Array;
  private readonly offeredHops: Uint32Array;

  constructor(private readonly plan: Pick<Plan, 'nodes' | 'links'>) {
    this.isLinkUp = plan.links.map(() => true);
    this.isNodeUp = plan.nodes.map(() => true);
    this.costs = plan.nodes.map(({ interfaces }) => interfaces.map(({ values }) => values.cost));
    this.offeredMetrics = new Uint32Array(plan.links.length);
    this.offeredHops = new Uint32Array(plan.links.length);
  }

  setCost(end: PlannedInterface, cost: number): void {
    itemAt(this.costs, end.node)[end.index] = cost;
  }

  /** A node on the destination's subnet needs no search, so neighbours can talk without one each. */
  directRoute(node: number, destination: Destination): UnicastRoute | undefined {
    if (!('link' in destination) || !this.isLinkUp[destination.link.index]) return undefined;
    const { index } = destination.link;
    const end = itemAt(this.plan.nodes, node).interfaces.find(({ link }) => link === index);
    if (!end || this.deadEnds.has(end)) return undefined;
    return { interfaceIndex: end.index, metric: this.costOf(end) };
  }

  pathsTo(destination: Destination): Paths {
    const count = this.plan.nodes.length;
    const paths = {
      metrics: new Uint32Array(count).fill(UNREACHABLE),
      interfaceIndexes: new Uint16Array(count),
      nextHops: new Uint32Array(count),
    };
    this.offeredMetrics.fill(UNREACHABLE);
    if ('router' in destination) {
      this.reach(destination.router, 0, paths);
    } else if (this.isLinkUp[destination.link.index]) {
      for (const end of destination.link.ends) {
        if (this.deadEnds.has(end)) continue;
        paths.interfaceIndexes[end.node] = end.index;
        this.reach(end.node, this.costOf(end), paths);
      }
    }

    for (let next = this.queue.pop(); next !== undefined; next = this.queue.pop()) {
      if (next.metric !== paths.metrics[next.node]) continue;
      for (const end of itemAt(this.plan.nodes, next.node).interfaces) {
        if (this.isLinkUp[end.link] && !this.deadEnds.has(end)) this.offer(end, next.metric, paths);
      }
    }
    return paths;
  }

  private reach(node: number, metric: number, paths: Paths): void {
    paths.metrics[node] = metric;
    const forwards = this.isNodeUp[node] && itemAt(this.plan.nodes, node).kind === 'router';
    if (forwards) this.queue.push({ node, metric });
  }

  /** The router at `via` offers its way to the other nodes on that link. */
  private offer(via: PlannedInterface, viaMetric: number, paths: Paths): void {
    // Only a better offer is passed round, or a LAN would cost the square of its size.
    const best = this.offeredMetrics[via.link] ?? UNREACHABLE;
    if (viaMetric > best) return;
    if (viaMetric === best && via.address > (this.offeredHops[via.link] ?? 0)) return;
    this.offeredMetrics[via.link] = viaMetric;
    this.offeredHops[via.link] = via.address;

    for (const end of itemAt(this.plan.links, via.link).ends) {
      const metric = viaMetric + this.costOf(end);
      const known = paths.metrics[end.node] ?? UNREACHABLE;
      const knownHop = paths.nextHops[end.node] ?? 0;
      const deliversDirectly = known !== UNREACHABLE && knownHop === 0;
      if (deliversDirectly || metric > known || this.deadEnds.has(end)) continue;
      if (metric === known && via.address > knownHop) continue;
      paths.interfaceIndexes[end.node] = end.index;
      paths.nextHops[end.node] = via.address;
      if (metric < known) this.reach(end.node, metric, paths);
    }
  }

  private costOf(end: PlannedInterface): number {
    return this.costs[end.node]?.[end.index] ?? end.values.cost;
  }
}
