/** A node's addresses and routes, as the arguments of `ip` commands. */
import { formatAddress, formatPrefix } from '../../agents/core/address.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from '../lab/plan.js';
import { StaticRoutes } from '../lab/static-routes.js';

export class Addressing {
  private readonly routes: StaticRoutes;

  constructor(private readonly plan: Plan) {
    this.routes = new StaticRoutes(plan);
  }

  /** A tunnel's end is not exported. */
  interfacesOf({ interfaces }: PlannedNode): PlannedInterface[] {
    return interfaces.filter(({ link }) => itemAt(this.plan.links, link).kind === 'ethernet');
  }

  addressCommands(node: PlannedNode, nameOf: (end: PlannedInterface) => string): string[] {
    const own = this.interfacesOf(node).map(
      (end) => `address add ${formatAddress(end.address)}/${end.prefixLength} dev ${nameOf(end)}`,
    );
    const loopback = `address add ${formatAddress(node.address)}/32 dev lo`;
    return node.kind === 'router' ? [loopback, ...own] : own;
  }

  routeCommands({ index }: PlannedNode): string[] {
    return this.routes
      .table(index)
      .flatMap(({ prefix, via }) =>
        via ? `route add ${formatPrefix(prefix)} via ${formatAddress(via.nextHop)}` : [],
      );
  }

  /** A host sends to groups, and joins them, on its first interface. */
  multicastCommands(node: PlannedNode, nameOf: (end: PlannedInterface) => string): string[] {
    if (node.kind !== 'host') return [];
    return [`route add 224.0.0.0/4 dev ${nameOf(itemAt(node.interfaces, 0))}`];
  }
}
