/** Least-cost unicast routes over a plan, as links and nodes fail and return. */
import { type Address, networkOf, type Prefix, prefixContains } from '../../agents/core/address.js';
import type { UnicastRoute } from '../../agents/core/ports.js';
import {
  isPlainRouter,
  itemAt,
  type Plan,
  type PlannedInterface,
  type PlannedNode,
} from './plan.js';
import { type Destination, PathFinder, type Paths, UNREACHABLE } from './shortest-paths.js';

export interface StaticRoute {
  readonly prefix: Prefix;
  /** Absent when the prefix is unreachable. */
  readonly via: { readonly interfaceIndex: number; readonly nextHop: Address } | undefined;
}

/** No aggregate is wider than this, so that none covers multicast or loopback space. */
const SHORTEST_AGGREGATE = 8;

export class StaticRoutes {
  private readonly finder: PathFinder;
  /** Link subnets and router loopbacks, by address. They never overlap. */
  private readonly destinations: readonly Destination[];
  private readonly owners = new Map<Address, number>();
  private paths: (Paths | undefined)[] = [];

  /** `forMulticast` makes it the MRIB, which takes tunnels in place of the plain routers below them. */
  constructor(plan: Pick<Plan, 'nodes' | 'links'>, forMulticast = false) {
    const isSkipped = (node: PlannedNode): boolean => forMulticast && isPlainRouter(node);
    const nodes = plan.nodes.map((node) =>
      isSkipped(node) ? { ...node, kind: 'host' as const } : node,
    );
    this.finder = new PathFinder({ nodes, links: plan.links });
    for (const { index, kind } of plan.links)
      this.finder.isLinkUp[index] = forMulticast || kind !== 'tunnel';
    const destinations: Destination[] = plan.links
      .filter(({ kind }) => kind !== 'atm' && kind !== 'tunnel')
      .map((link) => ({ prefix: link.subnet, link }));
    for (const { index, kind, address, interfaces } of plan.nodes) {
      if (kind === 'router') destinations.push({ prefix: { address, length: 32 }, router: index });
      for (const own of [{ address }, ...interfaces]) this.owners.set(own.address, index);
    }
    this.destinations = destinations.sort((a, b) => a.prefix.address - b.prefix.address);
  }

  setLinkUp(link: number, up: boolean): void {
    this.finder.isLinkUp[link] = up;
    this.forget();
  }

  /** Nothing is routed through or to a router that is down. It keeps routes of its own. */
  setNodeUp(node: number, up: boolean): void {
    this.finder.isNodeUp[node] = up;
    this.forget();
  }

  /** One member of a logical IP subnet may be cut off from it. */
  setEndUp(end: PlannedInterface, up: boolean): void {
    if (up) this.finder.deadEnds.delete(end);
    else this.finder.deadEnds.add(end);
    this.forget();
  }

  setCost(end: PlannedInterface, cost: number): void {
    this.finder.setCost(end, cost);
    this.forget();
  }

  /** Nothing for an address that is unreachable, outside the lab, or the node's own. */
  lookup(node: number, destination: Address): UnicastRoute | undefined {
    const index = this.indexOf(destination);
    if (index === undefined || this.owners.get(destination) === node) return undefined;
    const direct = this.finder.directRoute(node, itemAt(this.destinations, index));
    if (direct) return direct;
    const paths = this.pathsTo(index);
    const metric = paths.metrics[node] ?? UNREACHABLE;
    if (metric === UNREACHABLE) return undefined;
    const interfaceIndex = paths.interfaceIndexes[node] ?? 0;
    const nextHop = paths.nextHops[node];
    return nextHop ? { interfaceIndex, nextHop, metric } : { interfaceIndex, metric };
  }

  ownerOf(address: Address): number | undefined {
    return this.owners.get(address);
  }

  /** The subnet or loopback address that holds it, always as the same object. */
  prefixOf(address: Address): Prefix | undefined {
    const index = this.indexOf(address);
    return index === undefined ? undefined : itemAt(this.destinations, index).prefix;
  }

  /**
   * Routes that, beside the connected routes of links that are up, agree with `lookup` on every
   * address of the lab. They do not overlap each other, and may cover space that is not assigned.
   */
  table(node: number): StaticRoute[] {
    const routes: StaticRoute[] = [];
    const runs: Run[] = [];
    for (let index = 0; index < this.destinations.length; index++) {
      const paths = this.pathsTo(index);
      const nextHop = paths.nextHops[node] ?? 0;
      // A connected route, or the node's own address, is more specific than any aggregate.
      if (nextHop === 0 && paths.metrics[node] !== UNREACHABLE) continue;
      const { prefix } = itemAt(this.destinations, index);
      const run = runs.at(-1);
      if (run !== undefined && (run.via?.nextHop ?? 0) === nextHop) {
        run.prefixes.push(prefix);
      } else {
        const interfaceIndex = paths.interfaceIndexes[node] ?? 0;
        runs.push({ via: nextHop ? { interfaceIndex, nextHop } : undefined, prefixes: [prefix] });
      }
    }
    for (const [index, { via, prefixes }] of runs.entries()) {
      const below = runs[index - 1]?.prefixes.at(-1)?.address;
      const above = runs[index + 1]?.prefixes[0]?.address;
      for (const prefix of aggregate(prefixes, below, above)) routes.push({ prefix, via });
    }
    return routes;
  }

  private forget(): void {
    this.paths = [];
  }

  private pathsTo(index: number): Paths {
    this.paths[index] ??= this.finder.pathsTo(itemAt(this.destinations, index));
    return this.paths[index];
  }

  private indexOf(address: Address): number | undefined {
    let [low, high] = [0, this.destinations.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const { prefix } = itemAt(this.destinations, middle);
      if (prefixContains(prefix, address)) return middle;
      if (prefix.address < address) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }
}

/** Neighbouring destinations with the same next hop. */
interface Run {
  readonly via: StaticRoute['via'];
  readonly prefixes: Prefix[];
}

/** The fewest prefixes that cover all of `sorted`, and neither of the addresses around them. */
function aggregate(
  sorted: readonly Prefix[],
  below: Address | undefined,
  above: Address | undefined,
): Prefix[] {
  const result: Prefix[] = [];
  let index = 0;
  while (index < sorted.length) {
    const { address, length: ownLength } = itemAt(sorted, index);
    const shortest = Math.max(
      SHORTEST_AGGREGATE,
      below === undefined ? 0 : commonBits(address, below) + 1,
      above === undefined ? 0 : commonBits(address, above) + 1,
    );
    let length = ownLength;
    for (index++; index < sorted.length; index++) {
      const common = commonBits(address, itemAt(sorted, index).address);
      if (common < shortest) break;
      length = common;
    }
    result.push({ address: networkOf(address, length), length });
  }
  return result;
}

function commonBits(a: Address, b: Address): number {
  return Math.clz32(a ^ b);
}
