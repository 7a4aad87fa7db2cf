import { type Address, formatAddress } from '../core/address.js';
import { type AssertMetric, isBetter, routeMetric } from './assert-metric.js';
import { DownstreamRpt } from './downstream-rpt.js';
import type { EncodedSource } from './formats/addresses.js';
import { sourceEntry } from './formats/join-prune.js';
import { Forwarder } from './forwarder.js';
import { Handover } from './handover.js';
import type { Neighbour, PimInterface } from './interface.js';
import { Keepalive } from './keepalive.js';
import { RegisterMachine } from './register.js';
import type { SharedTree } from './shared-tree.js';
import { Tree } from './tree.js';
import { UpstreamRpt } from './upstream-rpt.js';

/** (S,G) and (S,G,rpt) state and their macros (RFC 7761 4.1.3 to 4.1.5). */
export class SourceTree extends Tree {
  readonly downstreamRpt: DownstreamRpt;
  readonly upstreamRpt: UpstreamRpt;
  readonly register: RegisterMachine;
  readonly keepalive: Keepalive;
  readonly handover: Handover;
  readonly forwarder: Forwarder;
  sptBit = false;

  constructor(
    readonly shared: SharedTree,
    readonly source: Address,
  ) {
    super(shared.router, shared.group);
    this.path = this.router.reversePath(source);
    this.downstreamRpt = new DownstreamRpt(this);
    this.upstreamRpt = new UpstreamRpt(this);
    this.register = new RegisterMachine(this);
    this.keepalive = new Keepalive(this);
    this.handover = new Handover(this);
    this.forwarder = new Forwarder(this);
  }

  get directlyConnected(): boolean {
    return this.path !== undefined && this.path.nextHop === undefined;
  }

  setSptBit(set: boolean): void {
    if (set === this.sptBit) return;
    this.sptBit = set;
    const source = formatAddress(this.source);
    const group = formatAddress(this.group);
    this.router.ports.events.emit({ type: 'spt-bit', source, group, set });
    this.router.review(this);
  }

  /** The source's tree delivers: sets the SPT bit now, or at the end of a handover. */
  sourceTreeArrived(): void {
    if (this.handover.isActive) this.handover.sourceTreeArrived();
    else this.setSptBit(true);
  }

  reroute(): void {
    this.setPath(this.router.reversePath(this.source));
  }

  update(): void {
    this.asserts.update();
    this.register.update();
    this.upstream.update();
    if (!this.upstream.isJoined) this.setSptBit(false);
    this.handover.update();
    this.upstreamRpt.update();
  }

  commit(): void {
    if (this.holdsState()) {
      this.forwarder.install();
      return;
    }
    this.forwarder.uninstall();
    this.handover.dispose();
    this.shared.removeSource(this.source);
  }

  override interfaceDown(iface: PimInterface): void {
    super.interfaceDown(iface);
    this.downstreamRpt.handle(iface, { type: 'interface-down' });
  }

  entry(): EncodedSource {
    return sourceEntry('(S,G)', this.source);
  }

  /** RPF'(S,G,rpt). */
  rptNeighbour(): Neighbour | undefined {
    const iface = this.shared.rpfInterface;
    const winner = iface && this.asserts.lostTo(iface);
    return winner ? iface.neighbourWith(winner.address) : this.shared.rpfNeighbour();
  }

  /** inherited_olist(S,G,rpt). */
  rptOlist(): PimInterface[] {
    return this.router.interfaces.filter((iface) => this.inRptOlist(iface));
  }

  inRptOlist(iface: PimInterface): boolean {
    return this.sharedTreeWants(iface) && !this.lostRptAssert(iface);
  }

  /** inherited_olist(S,G). */
  inheritedOlist(): PimInterface[] {
    return this.router.interfaces.filter(
      (iface) =>
        this.inImmediateOlist(iface) || (this.inRptOlist(iface) && !this.lostAssert(iface)),
    );
  }

  /** pim_include(*,G) (-) pim_exclude(S,G) (+) pim_include(S,G) != NULL. */
  hasLocalReceivers(): boolean {
    return this.router.interfaces.some(
      (iface) => this.sharedPimInclude(iface) || this.pimInclude(iface),
    );
  }

  /** RFC 7761 4.5.5. The register tunnel counts as part of immediate_olist(S,G) (4.4.1). */
  joinDesired(): boolean {
    return (
      this.register.state === 'join' ||
      this.router.interfaces.some((iface) => this.inImmediateOlist(iface)) ||
      (this.keepalive.running && this.inheritedOlist().length > 0)
    );
  }

  /** RFC 7761 4.6.1. A router with no way to the source has no metric to assert with. */
  couldAssert(iface: PimInterface): boolean {
    if (!this.sptBit || !this.path || iface === this.rpfInterface) return false;
    return this.sharedTreeWants(iface) || this.downstream.isJoined(iface) || this.pimInclude(iface);
  }

  assertTrackingDesired(iface: PimInterface): boolean {
    return (
      this.sharedTreeWants(iface) ||
      this.downstream.isJoined(iface) ||
      (this.localReceiverInclude(iface) && (iface.iAmDr || this.asserts.isWinner(iface))) ||
      (iface === this.rpfInterface && this.joinDesired()) ||
      (iface === this.shared.rpfInterface && this.shared.joinDesired() && !this.sptBit)
    );
  }

  /** RFC 7761 4.6.3. */
  myAssertMetric(iface: PimInterface): AssertMetric {
    if (this.couldAssert(iface)) return routeMetric('spt', this.path, iface);
    return this.shared.myAssertMetric(iface);
  }

  private inImmediateOlist(iface: PimInterface): boolean {
    return (this.downstream.isJoined(iface) || this.pimInclude(iface)) && !this.lostAssert(iface);
  }

  /** inherited_olist(S,G,rpt), were there no (S,G) asserts. */
  private sharedTreeWants(iface: PimInterface): boolean {
    const isJoined = this.shared.downstream.isJoined(iface) && !this.downstreamRpt.isPruned(iface);
    return (isJoined || this.sharedPimInclude(iface)) && !this.shared.lostAssert(iface);
  }

  /** pim_include(*,G) (-) pim_exclude(S,G). */
  private sharedPimInclude(iface: PimInterface): boolean {
    return this.shared.pimInclude(iface) && !this.isListed(iface);
  }

  private pimInclude(iface: PimInterface): boolean {
    if (!this.localReceiverInclude(iface)) return this.standsInForDr(iface);
    return (iface.iAmDr && !this.lostAssert(iface)) || this.asserts.isWinner(iface);
  }

  /**
   * A departure: while the source lasts, an assert winner also serves hosts that joined the whole
   * group. Otherwise it may stop once the DR that it silenced has pruned, and the two take turns.
   */
  private standsInForDr(iface: PimInterface): boolean {
    if (!this.asserts.isWinner(iface) || !this.keepalive.running) return false;
    return this.shared.localReceiverInclude(iface) && !this.isListed(iface);
  }

  private localReceiverInclude(iface: PimInterface): boolean {
    return this.shared.localFilter(iface).mode === 'include' && this.isListed(iface);
  }

  /** Hosts name the source, to include it or to exclude it. */
  private isListed(iface: PimInterface): boolean {
    return this.shared.localFilter(iface).sources.has(this.source);
  }

  /** lost_assert(S,G,I) of RFC 7761 4.6.5. */
  private lostAssert(iface: PimInterface): boolean {
    const winner = this.asserts.lostTo(iface);
    if (!winner || iface === this.rpfInterface) return false;
    return !this.path || isBetter(winner, routeMetric('spt', this.path, iface));
  }

  /** lost_assert(S,G,rpt,I) of RFC 7761 4.6.5. A handover only puts off the bit that A6 sets. */
  private lostRptAssert(iface: PimInterface): boolean {
    if (iface === this.shared.rpfInterface) return false;
    if (iface === this.rpfInterface && (this.sptBit || this.handover.isActive)) return false;
    return this.asserts.lostTo(iface) !== undefined;
  }

  private holdsState(): boolean {
    return (
      this.upstream.isJoined ||
      this.keepalive.running ||
      this.keepalive.isFlowing ||
      this.upstreamRpt.isOverriding ||
      !(this.downstream.isEmpty && this.downstreamRpt.isEmpty && this.asserts.isEmpty) ||
      this.router.interfaces.some((iface) => this.isListed(iface))
    );
  }
}
