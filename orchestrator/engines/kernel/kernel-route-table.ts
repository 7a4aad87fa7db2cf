import { formatPrefix } from '../../../agents/core/address.js';
import type { LearntRoute } from '../../../agents/core/ports.js';
import { deleteRoute, readRoutes, replaceRoute } from '../../linux/routing.js';
import type { HeldRoute, RouteTable } from '../engine.js';
import type { InterfaceNumbers } from './data-plane.js';
import type { Site } from './site.js';

/** The routes that an agent has learnt. It keeps no copy, since the kernel drops some by itself. */
export class KernelRouteTable implements RouteTable {
  constructor(
    private readonly site: Site,
    private readonly numbers: InterfaceNumbers,
  ) {}

  /** Sends only what differs, and the new routes before the old ones go. */
  install(routes: readonly LearntRoute[]): void {
    const held = new Map(this.readBack().map((route) => [formatPrefix(route.prefix), route]));
    const changes = routes.flatMap(({ prefix, interfaceIndex, nextHop: address }) => {
      const key = formatPrefix(prefix);
      const isHeld = held.get(key)?.nextHop === address;
      held.delete(key);
      const gateway = { ifindex: this.numbers.ifindexOf(interfaceIndex), address };
      return isHeld ? [] : replaceRoute(prefix, gateway, 'learnt');
    });
    const removals = [...held.values()].map(({ prefix }) => deleteRoute(prefix, 'learnt'));
    this.site.configure([...changes, ...removals]);
  }

  readBack(): HeldRoute[] {
    return readRoutes(this.site.netlink, 'learnt');
  }
}
