/** The centre's answer to a receiver's join-request: the route that its join-ACK takes (2.3). */
import type { Address } from '../core/address.js';
import type { Graph } from './graph.js';
import type { Body, Route, TreeId } from './messages.js';
import type { Router } from './router.js';
import type { SoftMap } from './soft-map.js';
import { idOf, keyOf } from './tree.js';

interface Branch {
  readonly tree: TreeId;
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
    if (join.centre !== this.router.id) return;
    const key = `${keyOf(join)} ${link}`;
    const held = this.branches.get(key);
    if (holdTimeSeconds === 0) {
      if (held?.router === router) this.remove(key, held);
      return;
    }
    const route = held && this.graph.isIntact(held.route) ? held.route : this.findRoute(join);
    if (!route) return;
    const branch = { tree: idOf(join), router, route };
    this.branches.set(key, branch, holdTimeSeconds);
    this.acknowledge(branch, holdTimeSeconds);
  }

  /** If a repair brought a branch back, it could give a second parent to one that was made since. */
  dropBroken(): void {
    for (const key of this.branches.keys()) {
      const branch = this.branches.get(key);
      if (branch && !this.graph.isIntact(branch.route)) this.remove(key, branch);
    }
  }

  private remove(key: string, branch: Branch): void {
    this.branches.delete(key);
    this.acknowledge(branch, 0);
  }

  private acknowledge({ tree, router, route }: Branch, holdTimeSeconds: number): void {
    this.sendAck({ ...tree, holdTimeSeconds, router, hop: 0, route, modified: [] });
  }

  private findRoute(join: Body<'receiver-join'>): Route | undefined {
    this.dropBroken();
    const shortest = this.graph.routeToLink(this.router.id, join.link, this.rateOf(join));
    const key = keyOf(join);
    const standing = this.branches
      .values()
      .flatMap(({ tree, route }) => (keyOf(tree) === key ? [route] : []));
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
