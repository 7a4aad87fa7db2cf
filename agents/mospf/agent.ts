import type { Address } from '../core/address.js';
import type { JsonObject, NodePorts } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { ROUTER_FLAG } from '../ospf/formats/lsa.js';
import { type Area, BACKBONE, type MulticastExtension, type Router } from '../ospf/router.js';
import { ForwardingCache, type MospfEvent } from './cache.js';
import { groupMembershipLsas } from './membership.js';

/** Every area border router is an inter-area multicast forwarder. */
export class MospfAgent implements Agent, MulticastExtension {
  private readonly cache: ForwardingCache;

  constructor(
    ports: NodePorts<MospfEvent>,
    private readonly router: Router,
    cacheLifetimeMs: number,
  ) {
    router.extension = this;
    this.cache = new ForwardingCache(ports, router, cacheLifetimeMs);
    ports.forwarding.onUpcall((upcall) => this.cache.receive(upcall, upcall.packet));
    ports.forwarding.onQuery((arrival) => this.cache.receive(arrival, undefined));
    ports.memberships.onChange(({ group }) => this.groupChanged(group));
  }

  start(): void {
    this.router.advertiseSoon();
  }

  tables(): Record<string, JsonObject[]> {
    return { cache: this.cache.rows() };
  }

  /** RFC 1584 3.1: it takes every datagram of its other areas, for the backbone's sake. */
  routerFlags(area: Area): number {
    const isBorder = this.router.activeAreas.length > 1;
    return isBorder && area.id !== BACKBONE ? ROUTER_FLAG.wildCard : 0;
  }

  advertise(): void {
    const { router } = this;
    // The backbone comes last, because it reports what the others have.
    for (const area of router.areas.toReversed()) {
      router.originator.advertise(area, 'group-membership', groupMembershipLsas(router, area));
    }
  }

  groupChanged(group: Address): void {
    this.router.advertiseSoon();
    this.cache.invalidateGroup(group);
  }

  tableChanged(): void {
    this.cache.invalidateAll();
  }
}
