import { formatPrefix } from '../../../agents/core/address.js';
import type { StaticRoute } from '../../lab/static-routes.js';
import { deleteRoute, replaceRoute } from '../../linux/routing.js';
import { ifindexOf } from './ifindexes.js';
import type { Site } from './site.js';

/** One node's unicast routes in the kernel. */
export class KernelRoutes {
  private installed = new Map<string, StaticRoute>();

  constructor(private readonly site: Site) {}

  /** Sends only what differs, and the new routes before the old ones go. */
  install(table: readonly StaticRoute[]): void {
    const wanted = new Map(table.map((route) => [formatPrefix(route.prefix), route]));
    const changed = [...wanted].filter(([key, route]) => {
      const current = this.installed.get(key);
      return !current || current.via?.nextHop !== route.via?.nextHop;
    });
    const stale = [...this.installed].filter(([key]) => !wanted.has(key));
    this.site.configure([
      ...changed.map(([, { prefix, via }]) =>
        replaceRoute(
          prefix,
          via && { ifindex: ifindexOf(via.interfaceIndex), address: via.nextHop },
        ),
      ),
      ...stale.map(([, { prefix }]) => deleteRoute(prefix)),
    ]);
    this.installed = wanted;
  }
}
