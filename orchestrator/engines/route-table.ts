import { type Address, subnetOf } from '../../agents/core/address.js';
import type { LearntRoute, NetworkInterface, UnicastRoute } from '../../agents/core/ports.js';
import { PrefixMap } from '../../agents/core/prefix-map.js';
import type { RouteTable } from './engine.js';

type Attachment = Pick<NetworkInterface, 'index' | 'address' | 'prefixLength' | 'cost' | 'up'>;

/** A router's learnt routes in memory, behind those to its own subnets. It acts as Linux does. */
export class MemoryRouteTable implements RouteTable {
  private readonly subnets = new PrefixMap<Attachment>();
  private routes = new PrefixMap<LearntRoute>();

  /** They are kept current. */
  constructor(private readonly interfaces: readonly Attachment[]) {
    for (const own of interfaces) this.subnets.set(subnetOf(own), own);
  }

  install(routes: readonly LearntRoute[]): void {
    this.routes = new PrefixMap();
    for (const route of routes) {
      if (this.interfaces[route.interfaceIndex]?.up) this.routes.set(route.prefix, route);
    }
  }

  /** An interface that goes down takes its routes with it. */
  dropDead(): void {
    this.install(this.readBack());
  }

  readBack(): LearntRoute[] {
    return this.routes.values();
  }

  lookup(destination: Address): UnicastRoute | undefined {
    const own = this.subnets.match(destination);
    if (!own?.up) return this.routes.match(destination);
    return own.address === destination
      ? undefined
      : { interfaceIndex: own.index, metric: own.cost };
  }
}
