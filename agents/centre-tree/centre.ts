/** The centre's answer to a receiver's join-request: the route that its join-ACK takes (2.3). */
import type { Address } from '../core/address.js';
import type { Graph } from './graph.js';
import type { Body, Route, TreeId } from './messages.js';
import type { Router } from './router.js';
import type { SoftMap } from './soft-map.js';
import { idOf, keyOf } from './tree.js';

interface Branch {
  readonly tree: string;
  /** The router that asked for it. */
  readonly router: Address;
  readonly route: Route;
}

export class Centre {
  private readonly branches: SoftMap<string, Branch>;

  constructor(
    private readonly router: Router,
    private readonly graph: Graph,
    private readonly rateOf: (tree: TreeId) => number,
    private readonly sendAck: (ack: Body<'receiver-ack'>) => void,
  ) {
    // The routers of a branch time it out by themselves.
    this.branches = router.softMap('receiver', () => {});
  }

  receive(join: Body<'receiver-join'>): void {
    const { router, link, holdTimeSeconds } = join;
    const tree = keyOf(join);
    const key = `${tree} ${link}`;
    const ack = (route: Route, holdTimeSeconds: number): void =>
      this.sendAck({ ...idOf(join), holdTimeSeconds, router, hop: 0, route, modified: [] });

    const held = this.branches.get(key);
    const isLeave = holdTimeSeconds === 0;
    if (isLeave && held?.router !== router) return;
    if (held && (isLeave || !this.graph.isIntact(held.route))) {
      this.branches.delete(key);
      ack(held.route, 0);
    }
    const route = isLeave ? undefined : (this.branches.get(key)?.route ?? this.findRoute(join));
    if (!route) return;
    this.branches.set(key, { tree, router, route }, holdTimeSeconds);
    ack(route, holdTimeSeconds);
  }

  private findRoute(join: Body<'receiver-join'>): Route | undefined {
    const shortest = this.graph.routeToLink(this.router.id, join.link, this.rateOf(join));
    const key = keyOf(join);
    const standing = this.branches
      .values()
      .flatMap(({ tree, route }) => (tree === key && this.graph.isIntact(route) ? [route] : []));
    return shortest && graft(shortest, standing);
  }
}

/**
 * Reservations change the shortest paths, but a router or a LAN can have only one parent. So a new
 * route follows the tree as far as the last place where it touches it.
 */
function graft(route: Route, standing: readonly Route[]): Route {
  for (const [index, { router, link }] of [...route.entries()].reverse()) {
    for (const other of standing) {
      const at = other.findIndex((hop) => hop.link === link);
      if (at >= 0) return [...other.slice(0, at + 1), ...route.slice(index + 1)];
    }
    for (const other of standing) {
      const at = other.findIndex((hop) => hop.router === router);
      if (at >= 0) return [...other.slice(0, at), ...route.slice(index)];
    }
  }
  return route;
}
