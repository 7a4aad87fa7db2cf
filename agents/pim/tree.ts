import { type Address, formatAddress } from '../core/address.js';
import { Asserts } from './assert.js';
import type { AssertMetric } from './assert-metric.js';
import { Downstream } from './downstream.js';
import type { Machine, Transition } from './events.js';
import type { EncodedSource } from './formats/addresses.js';
import type { Neighbour, PimInterface } from './interface.js';
import type { ReversePath, Router } from './router.js';
import { Upstream } from './upstream.js';

/** What (*,G) and (S,G) state have in common: three machines, and the macros that drive them. */
export abstract class Tree {
  readonly downstream: Downstream = new Downstream(this);
  readonly asserts: Asserts = new Asserts(this);
  readonly upstream: Upstream;
  /** Towards the root: the RP or the source. Absent at the RP, and when there is no route. */
  path: ReversePath | undefined;

  /** Absent for (*,G). */
  abstract readonly source: Address | undefined;

  constructor(
    readonly router: Router,
    readonly group: Address,
  ) {
    this.upstream = new Upstream(this);
  }

  /** RPF_interface(RP(G)) or RPF_interface(S). */
  get rpfInterface(): PimInterface | undefined {
    return this.path?.iface;
  }

  /** RPF'(*,G) or RPF'(S,G) (RFC 7761 4.1.5). */
  rpfNeighbour(): Neighbour | undefined {
    if (!this.path) return undefined;
    const { iface, nextHop } = this.path;
    const address = this.asserts.lostTo(iface)?.address ?? nextHop;
    return address === undefined ? undefined : iface.neighbourWith(address);
  }

  /** Records a machine's transition, whose effects on the macros are then due. */
  changed(machine: Machine, transition: Transition): void {
    this.report(machine, transition);
    this.router.review(this);
  }

  report(machine: Machine, transition: Transition): void {
    const source = this.source === undefined ? '*' : formatAddress(this.source);
    const group = formatAddress(this.group);
    this.router.ports.events.emit({ type: machine, source, group, ...transition });
  }

  interfaceDown(iface: PimInterface): void {
    this.downstream.handle(iface, { type: 'interface-down' });
    this.asserts.forget(iface, 'interface-down');
  }

  protected setPath(path: ReversePath | undefined): void {
    const before = this.rpfInterface;
    this.path = path;
    if (before && before !== path?.iface) this.asserts.stopLosing(before, 'rpf-interface-changed');
    this.router.review(this);
  }

  /** Reads the routes, and the group's RP, again. */
  abstract reroute(): void;
  /** Makes the transitions that a change in a macro calls for. */
  abstract update(): void;
  /** Acts on the settled state: sets the data plane, and removes a tree that holds nothing. */
  abstract commit(): void;

  /** How a Join/Prune names this tree. */
  abstract entry(): EncodedSource;
  abstract joinDesired(): boolean;
  abstract couldAssert(iface: PimInterface): boolean;
  abstract assertTrackingDesired(iface: PimInterface): boolean;
  abstract myAssertMetric(iface: PimInterface): AssertMetric;
}
