import { type Address, isSourceSpecificGroup } from '../core/address.js';
import { MAX_TTL } from '../core/ipv4.js';
import type { NodePorts, Timer } from '../core/ports.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import type { PimEvent } from './events.js';
import { type Neighbour, PimInterface } from './interface.js';
import { encodePim, PIM_PROTOCOL, type PimMessage } from './messages.js';
import { Outbox } from './outbox.js';
import type { RpMapping } from './rp-mapping.js';
import type { PimSettings } from './settings.js';
import { SharedTree } from './shared-tree.js';
import type { Tree } from './tree.js';

/** What the MRIB says of the way to a source or an RP. */
export interface ReversePath {
  readonly iface: PimInterface;
  /** Absent when the address is directly connected. */
  readonly nextHop: Address | undefined;
  readonly metric: number;
}

/**
 * One router's Tree Information Base (RFC 7761 4.1).
 *
 * Many of the RFC's events are changes in a macro, such as "JoinDesired(S,G) -> True". Whatever
 * changes state asks for a `review` of its tree, and each listener and timer ends with `settle`,
 * which evaluates the macros of just those trees until nothing more changes.
 */
export class Router {
  readonly interfaces: readonly PimInterface[];
  readonly groups = new Map<Address, SharedTree>();
  readonly outbox: Outbox;
  private readonly toReview = new Set<Tree>();

  constructor(
    readonly ports: NodePorts<PimEvent>,
    readonly settings: PimSettings,
    private readonly rpMapping: RpMapping,
  ) {
    this.interfaces = ports.interfaces.all.map((link) => new PimInterface(this, link));
    this.outbox = new Outbox(this);
  }

  /** Finds or makes the state of a group. If it stays empty, `settle` removes it again. */
  sharedTree(group: Address): SharedTree {
    const known = this.groups.get(group);
    if (known) return known;
    const tree = new SharedTree(this, group);
    this.groups.set(group, tree);
    this.review(tree);
    return tree;
  }

  *trees(): Generator<Tree> {
    for (const shared of this.groups.values()) {
      yield shared;
      yield* shared.sources.values();
    }
  }

  review(tree: Tree): void {
    this.toReview.add(tree);
  }

  reviewAll(): void {
    for (const shared of this.groups.values()) this.review(shared);
  }

  settle(): void {
    for (const tree of this.toReview) {
      this.toReview.delete(tree);
      tree.update();
      if (!this.toReview.has(tree)) tree.commit();
      this.ports.trees.extension?.changed(tree.group);
    }
  }

  timer(name: string, onExpiry: () => void): Timer {
    return this.ports.clock.timer(name, () => {
      onExpiry();
      this.settle();
    });
  }

  /** The neighbour has gone, or has a new Generation ID. */
  neighbourLostState(neighbour: Neighbour): void {
    for (const upstream of neighbour.joiners) upstream.joinSoon();
    for (const tree of this.trees()) tree.asserts.neighbourLostState(neighbour);
    this.reviewAll();
  }

  /** RP(G). RFC 7761 4.8.1: a source-specific group has none. */
  rpOf(group: Address): Address | undefined {
    return isSourceSpecificGroup(group) ? undefined : this.rpMapping.rpOf(group);
  }

  reversePath(address: Address): ReversePath | undefined {
    const route = this.ports.routes.reversePath(address);
    const iface = route && this.interfaces[route.interfaceIndex];
    return iface && { iface, nextHop: route.nextHop, metric: route.metric };
  }

  isOwnAddress(address: Address): boolean {
    if (address === this.ports.address) return true;
    return this.interfaces.some(({ link }) => link.address === address);
  }

  unicast(source: Address, destination: Address, message: PimMessage, tos = CONTROL_TOS): void {
    this.ports.packets.send({
      source,
      destination,
      protocol: PIM_PROTOCOL,
      ttl: MAX_TTL,
      tos,
      payload: encodePim(message),
    });
  }
}
