import type { Address } from '../core/address.js';
import type { JsonObject, NodePorts, Timer } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { ROUTER_FLAG } from '../ospf/formats/lsa.js';
import { type Area, BACKBONE, type MulticastExtension, type Router } from '../ospf/router.js';
import { ForwardingCache, type MospfEvent } from './cache.js';
import { groupMembership, knownGroups } from './membership.js';

/** Every area border router is an inter-area multicast forwarder. */
export class MospfAgent implements Agent, MulticastExtension {
  private readonly cache: ForwardingCache;
  private readonly changedGroups = new Set<Address>();
  private readonly changeTimer: Timer;

  constructor(
    ports: NodePorts<MospfEvent>,
    private readonly router: Router,
    cacheLifetimeMs: number,
  ) {
    router.extension = this;
    this.changeTimer = router.timer('membership', () => this.advertiseChanges());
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
    for (const group of knownGroups(this.router)) this.advertiseGroup(group);
  }

  groupChanged(group: Address): void {
    this.changedGroups.add(group);
    if (!this.changeTimer.running) this.changeTimer.start(0);
    this.cache.invalidateGroup(group);
  }

  tableChanged(): void {
    this.cache.invalidateAll();
  }

  private advertiseGroup(group: Address): void {
    const { router } = this;
    // The backbone comes last, because it reports what the others have.
    for (const area of router.areas.toReversed()) {
      router.originator.advertiseOne(
        area,
        'group-membership',
        group,
        groupMembership(router, area, group),
      );
    }
  }

  private advertiseChanges(): void {
    const groups = [...this.changedGroups];
    this.changedGroups.clear();
    for (const group of groups) this.advertiseGroup(group);
  }
}
