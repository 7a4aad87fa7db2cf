/** One source's packets to one group, and their forwarding entry (3.3). */
import { type Address, formatAddress, type Prefix, prefixContains } from '../core/address.js';
import type { Arrival, Timer, Upcall } from '../core/ports.js';
import { type SourceFilter, wantsSource } from '../core/source-filter.js';
import { HOST_MASK_LENGTH } from './formats/mask.js';
import type { DvmrpInterface } from './interface.js';
import type { Route } from './route.js';
import type { Router } from './router.js';
import { Upstream } from './upstream.js';

/** The data plane forwards packets unseen, so its counter is read a few times in each lifetime. */
const POLLS_PER_LIFETIME = 4;

export class Flow {
  readonly upstream: Upstream;
  incoming: DvmrpInterface | undefined;
  outgoing: readonly DvmrpInterface[] = [];
  private readonly pollTimer: Timer;
  private lastPacketMs: number;
  private packetCount = 0;

  constructor(
    readonly router: Router,
    readonly source: Address,
    readonly group: Address,
  ) {
    this.upstream = new Upstream(this);
    this.lastPacketMs = router.nowMs();
    this.pollTimer = router.timer('cache poll', () => this.poll());
    this.pollTimer.start(router.settings.cacheLifetimeMs / POLLS_PER_LIFETIME);
  }

  get names(): { readonly source: string; readonly group: string } {
    return { source: formatAddress(this.source), group: formatAddress(this.group) };
  }

  /** Upcalls queue, so the present state decides. A bare arrival has nothing to forward. */
  receive(arrival: Upcall | Arrival): void {
    this.lastPacketMs = this.router.nowMs();
    this.update(arrival.interfaceIndex);
    if (!('packet' in arrival) || arrival.reason === 'copy') return;
    if (arrival.interfaceIndex !== this.incoming?.link.index || this.outgoing.length === 0) return;
    this.router.ports.forwarding.transmit(arrival.packet, indexesOf(this.outgoing));
  }

  update(arrivalIndex?: number): void {
    const { router, source, group, upstream } = this;
    const route = router.routes.lookup(source);
    this.incoming = route?.way?.iface;
    this.outgoing = route ? this.downstream(route, this.host) : [];

    const incoming = this.incoming?.link.index;
    const hasArrived = arrivalIndex !== undefined && arrivalIndex === incoming;
    const isWanted = route !== undefined && this.downstream(route, this.pruned(route)).length > 0;
    upstream.update(route?.way?.neighbour, isWanted, hasArrived);

    const outgoing = indexesOf(this.outgoing);
    const copyToAgent = upstream.awaitsData;
    router.ports.forwarding.set({ source, group, incoming, outgoing, copyToAgent, watched: [] });
  }

  /** Until the first of the dependents' Prunes ends. */
  prunedForMs(): number {
    const prunes = this.router.prunes.covering(this.host, this.group);
    return Math.min(...prunes.map(({ lifetime }) => lifetime.remainingMs));
  }

  private get host(): Prefix {
    return { address: this.source, length: HOST_MASK_LENGTH };
  }

  /** 3.5.2: the sources that a Prune of ours would stop. */
  private pruned({ way, network }: Route): Prefix {
    return way?.neighbour?.takesMasks === false ? network : this.host;
  }

  /** 3.3.3: the interfaces that want any of these sources. */
  private downstream(route: Route, sources: Prefix): DvmrpInterface[] {
    const { interfaces, prunes, ports } = this.router;
    const pruners = new Set(prunes.covering(sources, this.group).map((held) => held.neighbour));
    const isWantedOn = (iface: DvmrpInterface): boolean =>
      wantsAny(ports.memberships.get(iface.link.index, this.group), sources) ||
      route.dependentsOn(iface).some((neighbour) => !pruners.has(neighbour));
    return interfaces.filter(
      (iface) => iface.isRunning && route.isForwarderOn(iface) && isWantedOn(iface),
    );
  }

  /** A flow that is pruned upstream must stay, or nothing would graft it. */
  private poll(): void {
    const { router, source, group } = this;
    const { cacheLifetimeMs } = router.settings;
    const count = router.ports.forwarding.packetCount(source, group);
    if (count !== this.packetCount) this.lastPacketMs = router.nowMs();
    this.packetCount = count;
    const isQuiet = router.nowMs() - this.lastPacketMs >= cacheLifetimeMs;
    if (isQuiet && this.upstream.isIdle) router.removeFlow(this);
    else this.pollTimer.start(cacheLifetimeMs / POLLS_PER_LIFETIME);
  }
}

function wantsAny(filter: SourceFilter, sources: Prefix): boolean {
  if (sources.length === HOST_MASK_LENGTH) return wantsSource(filter, sources.address);
  if (filter.mode === 'exclude') return true;
  return [...filter.sources].some((source) => prefixContains(sources, source));
}

function indexesOf(interfaces: readonly DvmrpInterface[]): number[] {
  return interfaces.map(({ link }) => link.index);
}
