/**
 * Only the static routes that packets take. Whole least-cost tables grow with the square of a
 * meshed network, however they are aggregated, while a lab sends unicast along few ways.
 */
import { type Address, isMulticast, type Prefix } from '../../agents/core/address.js';
import { itemAt, type Plan, type PlannedNode } from './plan.js';
import type { StaticRoute, StaticRoutes } from './static-routes.js';

export interface AddedRoute {
  readonly node: number;
  readonly route: StaticRoute;
}

/** Whether every unicast packet of the lab is known before it is sent, and follows static routes. */
export function hasForeseeableUnicast({ nodes, execs }: Plan): boolean {
  const isOurs = ({ program, container, isolation, learnsRoutes, atm }: PlannedNode): boolean =>
    !program && !container && isolation === 'shared' && !learnsRoutes && !atm;
  return execs.length === 0 && nodes.every(isOurs);
}

export class UsedRoutes {
  /** By node, the prefixes that it has ever had a packet for. */
  private readonly destinations: readonly Set<Prefix>[];

  /** Opens the ways of the lab's flows and tunnels. */
  constructor(
    plan: Plan,
    private readonly routes: StaticRoutes,
  ) {
    this.destinations = plan.nodes.map(() => new Set());
    for (const { host, destination } of plan.flows) {
      if (!isMulticast(destination)) this.open(host, destination);
    }
    for (const { ends } of plan.links.filter(({ kind }) => kind === 'tunnel')) {
      for (const [position, { node }] of ends.entries()) {
        this.open(node, itemAt(plan.nodes, itemAt(ends, 1 - position).node).address);
      }
    }
  }

  /** Gives the routes still lacking for a packet that is about to be handed to `nextHop`. */
  openFrom(nextHop: Address, destination: Address): AddedRoute[] {
    const node = this.routes.ownerOf(nextHop);
    return node === undefined || nextHop === destination ? [] : this.open(node, destination);
  }

  /** By node, as the network now stands. A packet may still be on an old way, which so stays open. */
  tables(): StaticRoute[][] {
    for (const [node, prefixes] of this.destinations.entries()) {
      for (const prefix of prefixes) this.extend(node, prefix);
    }
    return this.destinations.map((prefixes, node) =>
      [...prefixes].flatMap((prefix) => this.routeAt(node, prefix) ?? []),
    );
  }

  private open(node: number, destination: Address): AddedRoute[] {
    const prefix = this.routes.prefixOf(destination);
    const known = itemAt(this.destinations, node);
    if (!prefix || known.has(prefix)) return [];
    known.add(prefix);
    return this.extend(node, prefix);
  }

  /** Follows the way until it ends, or meets one that is open. */
  private extend(start: number, prefix: Prefix): AddedRoute[] {
    const added: AddedRoute[] = [];
    for (let node = start; ; ) {
      const route = this.routeAt(node, prefix);
      const next = route?.via && this.routes.ownerOf(route.via.nextHop);
      if (!route || next === undefined) return added;
      added.push({ node, route });
      const known = itemAt(this.destinations, next);
      if (known.has(prefix)) return added;
      known.add(prefix);
      node = next;
    }
  }

  private routeAt(node: number, prefix: Prefix): StaticRoute | undefined {
    const { interfaceIndex = 0, nextHop } = this.routes.lookup(node, prefix.address) ?? {};
    return nextHop === undefined ? undefined : { prefix, via: { interfaceIndex, nextHop } };
  }
}
