import { formatAddress, formatPrefix } from '../../agents/core/address.js';
import type { LearntRoute, NetworkInterface } from '../../agents/core/ports.js';
import type { RouteTable } from '../engines/engine.js';
import { MemoryRouteTable } from '../engines/route-table.js';

/** Passes an agent's routes to the data plane, and keeps them for look-ups and to compare at the end. */
export class RequestedRoutes {
  readonly requested: MemoryRouteTable;

  constructor(
    interfaces: readonly NetworkInterface[],
    private readonly table: RouteTable,
    private readonly onChange: () => void,
  ) {
    this.requested = new MemoryRouteTable(interfaces);
  }

  install(routes: readonly LearntRoute[]): void {
    const before = this.requested.readBack();
    this.requested.install(routes);
    const after = this.requested.readBack();
    this.table.install(after);
    const isSame = (route: LearntRoute, index: number): boolean =>
      route.metric === before[index]?.metric && describe(route) === describe(before[index]);
    if (after.length !== before.length || !after.every(isSame)) this.onChange();
  }

  /** A line for each route that only the agents, or only the data plane, has. */
  differences(): string[] {
    const asked = new Set(this.requested.readBack().map(describe));
    const held = new Set(this.table.readBack().map(describe));
    return [
      ...[...asked].filter((route) => !held.has(route)).map((route) => `lacks ${route}`),
      ...[...held].filter((route) => !asked.has(route)).map((route) => `has, unasked, ${route}`),
    ];
  }
}

function describe({ prefix, nextHop }: Pick<LearntRoute, 'prefix' | 'nextHop'>): string {
  return `the route to ${formatPrefix(prefix)} by ${formatAddress(nextHop)}`;
}
