import { type Address, formatPrefix, isMulticast } from '../../../agents/core/address.js';
import { mapPaced } from '../../interruption.js';
import { itemAt, type PlannedNode } from '../../lab/plan.js';
import type { StaticRoute } from '../../lab/static-routes.js';
import { hasForeseeableUnicast, UsedRoutes } from '../../lab/used-routes.js';
import type { Request } from '../../linux/netlink.js';
import { deleteRoute, replaceRoute } from '../../linux/routing.js';
import type { EngineSetup } from '../engine.js';
import { ifindexOf } from './ifindexes.js';
import type { Site } from './site.js';
import { hasUser } from './user-routes.js';

/** How the kernel refuses a route whose next hop a user has cut off. */
const NO_WAY_TO_NEXT_HOP = ['ENETUNREACH', 'ENETDOWN', 'EINVAL'];

type UsedTables = ReturnType<UsedRoutes['tables']>;

/** The lab's static routes in the kernel: those in use, or all where anything might be sent. */
export class KernelRoutes {
  private readonly tables: readonly NodeTable[];
  private readonly used: UsedRoutes | undefined;

  /** A large network has millions of routes, so `cutOff` is heeded between two nodes. */
  static async create(setup: EngineSetup, sites: readonly Site[]): Promise<KernelRoutes> {
    const routes = new KernelRoutes(setup, sites);
    const used = routes.used?.tables();
    await mapPaced(setup.plan.nodes, (node) => routes.installOn(node, used), setup.cutOff);
    return routes;
  }

  private constructor(
    private readonly setup: EngineSetup,
    sites: readonly Site[],
  ) {
    const { plan, network, isOpenEnded } = setup;
    this.tables = plan.nodes.map(
      (node) =>
        new NodeTable(itemAt(sites, node.index), hasUser(node, setup) ? NO_WAY_TO_NEXT_HOP : []),
    );
    const isForeseeable = !isOpenEnded && hasForeseeableUnicast(plan);
    this.used = isForeseeable ? new UsedRoutes(plan, network.routes) : undefined;
  }

  update(): void {
    const used = this.used?.tables();
    for (const node of this.setup.plan.nodes) this.installOn(node, used);
  }

  /** Call before an agent's packet is sent. */
  prepareWay(nextHop: Address, destination: Address): void {
    if (!this.used || isMulticast(destination)) return;
    for (const { node, route } of this.used.openFrom(nextHop, destination)) {
      itemAt(this.tables, node).add(route);
    }
  }

  private installOn({ index, learnsRoutes }: PlannedNode, used: UsedTables | undefined): void {
    if (learnsRoutes) return;
    itemAt(this.tables, index).install(used?.[index] ?? this.setup.network.routes.table(index));
  }
}

class NodeTable {
  private installed = new Map<string, StaticRoute>();

  constructor(
    private readonly site: Site,
    private readonly harmless: readonly string[],
  ) {}

  add(route: StaticRoute): void {
    this.site.configure([requestFor(route)]);
    this.installed.set(formatPrefix(route.prefix), route);
  }

  /** Sends only what differs, and the new routes before the old ones go. */
  install(table: readonly StaticRoute[]): void {
    const wanted = new Map(table.map((route) => [formatPrefix(route.prefix), route]));
    const changed = [...wanted].filter(([key, route]) => {
      const current = this.installed.get(key);
      return !current || current.via?.nextHop !== route.via?.nextHop;
    });
    const stale = [...this.installed].filter(([key]) => !wanted.has(key));
    this.site.configure([
      ...changed.map(([, route]) => ({ ...requestFor(route), harmless: this.harmless })),
      ...stale.map(([, { prefix }]) => deleteRoute(prefix)),
    ]);
    this.installed = wanted;
  }
}

function requestFor({ prefix, via }: StaticRoute): Request {
  return replaceRoute(
    prefix,
    via && { ifindex: ifindexOf(via.interfaceIndex), address: via.nextHop },
  );
}
