import { type Address, formatAddress, isSourceSpecificGroup } from '../core/address.js';
import { NOT_A_MEMBER, type SourceFilter } from '../core/source-filter.js';
import { type AssertMetric, INFINITE_METRIC, routeMetric } from './assert-metric.js';
import type { EncodedSource } from './formats/addresses.js';
import { sourceEntry } from './formats/join-prune.js';
import type { PimInterface } from './interface.js';
import type { ReversePath, Router } from './router.js';
import { SourceTree } from './source-tree.js';
import { Tree } from './tree.js';

/** (*,G) state and its macros (RFC 7761 4.1.2, 4.1.5). It also holds the group's sources. */
export class SharedTree extends Tree {
  readonly source = undefined;
  readonly sources = new Map<Address, SourceTree>();
  /** RFC 7761 4.8.1: such a group has no (*,G) or (S,G,rpt) state. */
  readonly isSourceSpecific: boolean;
  rp: Address | undefined;

  constructor(router: Router, group: Address) {
    super(router, group);
    this.isSourceSpecific = isSourceSpecificGroup(group);
    this.rp = router.rpOf(group);
    this.path = this.pathToRp();
  }

  get iAmRp(): boolean {
    return this.rp !== undefined && this.router.isOwnAddress(this.rp);
  }

  /** Finds or makes the state of a source. If it stays empty, it is removed again. */
  sourceTree(source: Address): SourceTree {
    const known = this.sources.get(source);
    if (known) return known;
    const tree = new SourceTree(this, source);
    this.sources.set(source, tree);
    this.router.review(tree);
    return tree;
  }

  removeSource(source: Address): void {
    this.sources.delete(source);
    if (this.sources.size === 0) this.router.review(this);
  }

  reroute(): void {
    const before = this.rp;
    this.rp = this.router.rpOf(this.group);
    this.setPath(this.pathToRp());
    if (this.rp === before) return;
    const rp = this.rp === undefined ? null : formatAddress(this.rp);
    this.router.ports.events.emit({ type: 'rp-changed', group: formatAddress(this.group), rp });
    this.upstream.rpChanged();
    for (const tree of this.sources.values()) tree.register.handle('rp-changed');
  }

  update(): void {
    this.asserts.update();
    this.upstream.update();
    for (const tree of this.sources.values()) this.router.review(tree);
  }

  commit(): void {
    const isEmpty =
      this.sources.size === 0 &&
      this.downstream.isEmpty &&
      this.asserts.isEmpty &&
      this.router.ports.memberships.ofGroup(this.group).length === 0;
    if (isEmpty) this.router.groups.delete(this.group);
  }

  /** RFC 7761 4.5.4: all zeros stand for an RP that has become unknown. */
  entry(): EncodedSource {
    return sourceEntry('(*,G)', this.rp ?? 0);
  }

  /** What the hosts on an interface want. */
  localFilter(iface: PimInterface): SourceFilter {
    const { memberships, trees } = this.router.ports;
    const { index } = iface.link;
    return trees.extension?.holdsBack(index, this.group)
      ? NOT_A_MEMBER
      : memberships.get(index, this.group);
  }

  localReceiverInclude(iface: PimInterface): boolean {
    return !this.isSourceSpecific && this.localFilter(iface).mode === 'exclude';
  }

  pimInclude(iface: PimInterface): boolean {
    if (!this.localReceiverInclude(iface)) return false;
    return (iface.iAmDr && !this.lostAssert(iface)) || this.asserts.isWinner(iface);
  }

  /** RFC 7761 4.6.5. */
  lostAssert(iface: PimInterface): boolean {
    return iface !== this.rpfInterface && this.asserts.lostTo(iface) !== undefined;
  }

  inImmediateOlist(iface: PimInterface): boolean {
    return (this.downstream.isJoined(iface) || this.pimInclude(iface)) && !this.lostAssert(iface);
  }

  /** RFC 7761 4.5.4. */
  joinDesired(): boolean {
    return this.router.interfaces.some((iface) => this.inImmediateOlist(iface));
  }

  /** RFC 7761 4.6.2. A router with no way to the RP has no metric to assert with. */
  couldAssert(iface: PimInterface): boolean {
    if (iface === this.rpfInterface || !(this.path || this.iAmRp)) return false;
    return this.downstream.isJoined(iface) || this.pimInclude(iface);
  }

  assertTrackingDesired(iface: PimInterface): boolean {
    return (
      this.couldAssert(iface) ||
      (this.localReceiverInclude(iface) && (iface.iAmDr || this.asserts.isWinner(iface))) ||
      (iface === this.rpfInterface && this.joinDesired())
    );
  }

  /** RFC 7761 4.6.3. */
  myAssertMetric(iface: PimInterface): AssertMetric {
    return this.couldAssert(iface) ? routeMetric('rpt', this.path, iface) : INFINITE_METRIC;
  }

  /** Unlike a source, an RP on an attached subnet is itself the next hop. */
  private pathToRp(): ReversePath | undefined {
    const path = this.rp === undefined ? undefined : this.router.reversePath(this.rp);
    return path && { ...path, nextHop: path.nextHop ?? this.rp };
  }
}
