/**
 * One tree at one router (3.2). It keeps what joins, Build-States and prunes have said, and works
 * the sender list out afresh from that, so the order in which they came does not matter.
 *
 * A router on a sender's way to the centre takes that sender's packets from that way. Any other
 * takes them from its parent on the receivers' tree. So no packet crosses a router twice.
 */
import type { Address } from '../core/address.js';
import { isSameData } from '../core/same-data.js';
import { wantsSource } from '../core/source-filter.js';
import { type Graph, NO_LINK } from './graph.js';
import type { Body, Hop, Route, TreeId } from './messages.js';
import { linkOf, type Router } from './router.js';
import type { SoftMap } from './soft-map.js';
import { Telling } from './telling.js';

/** An entry of the sender list. Interfaces are given by their links. */
export interface Row {
  readonly source: Address;
  readonly incoming: Address;
  readonly outgoing: readonly Address[];
}

/** A route, and this router's place on it. */
interface Passage {
  readonly route: Route;
  readonly hop: number;
}

interface Parent {
  readonly hop: Hop;
  readonly prunes: Telling;
  offered: ReadonlySet<Address>;
}

interface Child {
  readonly link: Address;
  readonly offers: Telling;
}

export class Tree {
  /** By sender. */
  private readonly ways: SoftMap<Address, Passage>;
  /** By sender: ways that cross a LAN of this router, which must then send no copy of its own there. */
  private readonly overheard: SoftMap<Address, Route>;
  /** By the link of the receivers that each leads to. */
  private readonly branches: SoftMap<Address, Passage>;
  /** By child. */
  private readonly pruned: SoftMap<Address, readonly Address[]>;
  private readonly children = new Map<Address, Child>();
  private parent: Parent | undefined;

  constructor(
    private readonly router: Router,
    readonly id: TreeId,
    onExpiry: () => void,
  ) {
    this.ways = router.softMap('sender', onExpiry);
    this.overheard = router.softMap('overheard sender', onExpiry);
    this.branches = router.softMap('branch', onExpiry);
    this.pruned = router.softMap('prune', onExpiry);
  }

  get isEmpty(): boolean {
    return this.ways.size + this.overheard.size + this.branches.size === 0;
  }

  receiveSenderJoin(join: Body<'sender-join'>): void {
    const { source, route, hop, holdTimeSeconds } = join;
    const isForUs = route[hop]?.router === this.router.id;
    if (holdTimeSeconds === 0) {
      if (isForUs && isSameData(this.ways.get(source)?.route, route)) this.ways.delete(source);
      if (isSameData(this.overheard.get(source), route)) this.overheard.delete(source);
    } else if (isForUs) {
      this.ways.set(source, { route, hop }, holdTimeSeconds);
    } else {
      this.overheard.set(source, route, holdTimeSeconds);
    }
  }

  /** Figure 8. Gives the modified sender list that goes on to the next hop. */
  receiveReceiverAck(ack: Body<'receiver-ack'>): Address[] {
    const { route, hop, holdTimeSeconds } = ack;
    const receivers = route.at(-1)?.link ?? NO_LINK;
    const isRepeat = isSameData(this.branches.get(receivers)?.route, route);
    if (holdTimeSeconds === 0) {
      if (isRepeat) this.branches.delete(receivers);
      return [];
    }
    const link = route[hop]?.link ?? NO_LINK;
    const sentThere = (): Address[] =>
      this.rows().flatMap(({ source, outgoing }) => (outgoing.includes(link) ? source : []));
    const before = sentThere();
    this.branches.set(receivers, { route, hop }, holdTimeSeconds);
    this.findNeighbours();
    if (this.parent) this.parent.offered = new Set([...this.parent.offered, ...ack.modified]);
    // The first join-ACK may have been lost further on, so a repeat lists every sender.
    const modified = isRepeat
      ? this.offersOn(link)
      : sentThere().filter((source) => !before.includes(source));
    this.children.get(route[hop + 1]?.router ?? 0)?.offers.assume(modified);
    return modified;
  }

  receiveBuildState({ from, senders }: Body<'build-state'>): void {
    if (this.parent?.hop.router === from) this.parent.offered = new Set(senders);
  }

  receivePrune({ from, senders }: Body<'prune'>): void {
    if (this.children.has(from)) this.pruned.set(from, senders, this.router.holdTimeSeconds);
  }

  /** No leave can cross a failure, so each router beyond one clears up for itself. */
  dropBroken(graph: Graph): void {
    this.ways.deleteIf(({ route }) => !graph.isIntact(route));
    this.overheard.deleteIf((route) => !graph.isIntact(route));
    this.branches.deleteIf(({ route }) => !graph.isIntact(route));
  }

  /** Sends the Build-States and the prune that are due, and gives the sender list. */
  settle(): Row[] {
    this.findNeighbours();
    const rows = this.rows();
    for (const { link, offers } of this.children.values()) offers.tell(this.offersOn(link));
    const isTaken = (source: Address): boolean =>
      !this.ways.get(source) && rows.some((row) => row.source === source);
    this.parent?.prunes.tell([...this.parent.offered].filter((source) => !isTaken(source)));
    return rows;
  }

  private rows(): Row[] {
    return this.senders().flatMap((source) => {
      const way = this.ways.get(source);
      const home = this.homeOf(source);
      const incoming = way ? (way.route[way.hop - 1]?.link ?? home) : this.parent?.hop.link;
      const onward = way?.route[way.hop]?.link ?? NO_LINK;
      const outgoing = new Set([onward]);
      for (const { route, hop } of this.branches.values()) {
        const link = route[hop]?.link ?? NO_LINK;
        const isCarried = this.overheard.get(source)?.some((each) => each.link === link);
        if (!isCarried && this.wants(link, route[hop + 1]?.router, source)) outgoing.add(link);
      }
      for (const link of [NO_LINK, incoming, home]) outgoing.delete(link ?? NO_LINK);
      if (incoming === undefined || (!way && outgoing.size === 0)) return [];
      return { source, incoming, outgoing: [...outgoing].sort((a, b) => a - b) };
    });
  }

  /** A branch leads to a child, or else ends at the link's members. */
  private wants(link: Address, child: Address | undefined, source: Address): boolean {
    if (child !== undefined) return !this.pruned.get(child)?.includes(source);
    const iface = this.router.interfaceOn(link);
    const filter = iface && this.router.ports.memberships.get(iface.index, this.id.group);
    return filter !== undefined && wantsSource(filter, source);
  }

  /** A sender whose own way crosses a link of two routers is known at its other end already. */
  private offersOn(link: Address): Address[] {
    const isShared = this.router.interfaceOn(link)?.medium === 'broadcast';
    return this.senders().filter(
      (source) => isShared || !this.ways.get(source)?.route.some((hop) => hop.link === link),
    );
  }

  private senders(): Address[] {
    const all = new Set([...this.ways.keys(), ...(this.parent?.offered ?? [])]);
    return [...all].sort((a, b) => a - b);
  }

  private homeOf(source: Address): Address | undefined {
    const iface = this.router.interfaceOf(source);
    return iface && linkOf(iface);
  }

  /** The centre keeps its branches a tree, so two differ in their parent only until the older goes. */
  private findNeighbours(): void {
    const branches = this.branches.values();
    const newest = branches.at(-1);
    const hop = newest?.route[newest.hop - 1];
    if (!isSameData(hop, this.parent?.hop)) {
      this.parent?.prunes.stop();
      this.parent = hop && { hop, prunes: this.telling('prune', hop), offered: new Set() };
    }

    const links = new Map<Address, Address>();
    for (const { route, hop } of branches) {
      const [own, next] = [route[hop], route[hop + 1]];
      if (own && next) links.set(next.router, own.link);
    }
    for (const [router, { link, offers }] of this.children) {
      if (links.get(router) === link) continue;
      offers.stop();
      this.children.delete(router);
      this.pruned.delete(router);
    }
    for (const [router, link] of links) {
      if (this.children.has(router)) continue;
      this.children.set(router, { link, offers: this.telling('build-state', { router, link }) });
    }
  }

  private telling(type: 'build-state' | 'prune', { router: to, link }: Hop): Telling {
    const { router, id } = this;
    return new Telling(router, (senders) =>
      router.sendOn(link, { type, body: { ...id, from: router.id, to, senders } }),
    );
  }
}

export function keyOf({ group, set, centre }: TreeId): string {
  return `${group} ${set} ${centre}`;
}

export function idOf({ group, set, centre }: TreeId): TreeId {
  return { group, set, centre };
}
