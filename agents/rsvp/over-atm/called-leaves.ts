/** An ingress that calls each leaf itself, with SETUP and ADD PARTY (2.1, 2.2, 3.1 and 3.2). */
import type { AtmAddress } from '../../core/cells.js';
import { CAUSE, type LeafChange, type RootCircuit, type Traffic } from '../../core/circuits.js';
import { type Flowspec, greatestLowerBound, merged, serviceOf } from '../flowspec.js';
import type { AtmLeaf } from '../formats/atm.js';
import type { HopRequest, Request } from '../requests.js';
import { Ingress } from './ingress.js';
import {
  allowedDelayMs,
  isMultipoint,
  reasonOf,
  trafficCovers,
  withSlackSpent,
} from './mapping.js';

type LeafRequest = HopRequest & { readonly leaf: AtmLeaf };

interface Call {
  readonly circuit: RootCircuit;
  readonly flowspec: Flowspec;
  readonly traffic: Traffic;
  /** Two calls with the same key would be the same circuit. */
  readonly key: string;
  /** The delay to each leaf that is up. */
  readonly leaves: Map<AtmAddress, number | 'called'>;
}

export class CalledLeaves extends Ingress {
  private current: Call | undefined;
  /** Takes over from `current` once it has all of its leaves. */
  private next: Call | undefined;
  /** A smaller circuit that found no room beside the present one. */
  private unaffordableKey: string | undefined;
  private readonly retryTimer = this.timer('smaller circuit', () => {
    this.unaffordableKey = undefined;
  });
  private requests: readonly LeafRequest[] = [];
  /** Riders whose last call failed. Each is called again when it next asks. */
  private readonly turnedAway = new Set<AtmAddress>();

  override addRider(address: AtmAddress, lifetimeMs: number): void {
    this.turnedAway.delete(address);
    if (this.delayTo(address) === undefined) super.addRider(address, lifetimeMs);
  }

  granted(request: Request): Flowspec | undefined {
    const { current } = this;
    const { leaf, descriptor } = request;
    const delayMs = this.delayTo(leaf?.address);
    if (!current || !leaf || delayMs === undefined) return undefined;
    if (this.fits(request, current))
      return withSlackSpent(descriptor.flowspec, delayMs - leaf.delayMs);
    if (serviceOf(descriptor.flowspec) !== serviceOf(current.flowspec)) return current.flowspec;
    return greatestLowerBound(descriptor.flowspec, current.flowspec);
  }

  isSettled(request: Request): boolean {
    const delayMs = this.delayTo(request.leaf?.address);
    if (!this.current || delayMs === undefined || !this.fits(request, this.current)) return false;
    return delayMs <= (delayAllowedBy(request) ?? Infinity);
  }

  holds(request: HopRequest): boolean {
    return this.delayTo(request.leaf?.address) !== undefined;
  }

  protected follow(all: readonly HopRequest[]): { circuits: RootCircuit[]; isWhole: boolean } {
    const named = all.filter((request): request is LeafRequest => request.leaf !== undefined);
    // After a change of route, the old egress of a unicast flow may still be asking.
    this.requests = isMultipoint(this.sender.session.id) ? named : named.slice(-1);
    this.refuseLateBranches();
    this.choose();
    for (const call of [this.current, this.next]) if (call) this.callLeaves(call);
    const { current, next } = this;
    if (next && ![...next.leaves.values()].includes('called')) {
      // A rider that could not follow drops the routed copy for as long as it has the old circuit.
      const leavesSome = [...this.turnedAway].some((rider) => current?.leaves.has(rider));
      if (leavesSome) current?.circuit.release();
      else if (current) this.retire(current.circuit);
      [this.current, this.next] = [next, undefined];
    }

    const wanting = [...this.requests.map(({ leaf }) => leaf.address), ...this.riders.keys()];
    return {
      circuits: this.current?.circuit.isUp ? [this.current.circuit] : [],
      isWhole: wanting.every((address) => this.delayTo(address) !== undefined),
    };
  }

  /** Decides which circuits there should be. A request that was refused keeps what it had. */
  private choose(): void {
    const asked = this.requests.flatMap((request) => {
      if (!request.wasRefused) return [request.descriptor.flowspec];
      return this.holds(request) && this.current ? [this.current.flowspec] : [];
    });
    const flowspec = asked.length > 0 ? asked.reduce(merged) : undefined;
    const traffic = flowspec && this.cloud.trafficFor(flowspec, this.sender);
    const onlyLeaf = isMultipoint(this.sender.session.id) ? '' : this.requests[0]?.leaf.address;
    const key = JSON.stringify([traffic, onlyLeaf]);
    if (this.next && this.next.key !== key) this.dropNext();
    if (this.current && (!traffic || this.current.leaves.size === 0)) {
      this.retire(this.current.circuit);
      this.current = undefined;
    }
    if (!this.current || key !== this.unaffordableKey) this.unaffordableKey = undefined;
    const isKnown = [this.current?.key, this.next?.key, this.unaffordableKey].includes(key);
    if (!flowspec || !traffic || isKnown) return;

    const circuit = this.cloud.circuits.open(this.contractFor(traffic), (change) =>
      this.leafChanged(call, change),
    );
    const call: Call = { circuit, flowspec, traffic, key, leaves: new Map() };
    this.next = call;
  }

  private callLeaves(call: Call): void {
    const wanted = new Map<AtmAddress, number | undefined>();
    const present = this.givesFreeRide ? [...(this.current?.leaves.keys() ?? [])] : [];
    if (this.givesFreeRide)
      for (const rider of [...present, ...this.riders.keys()]) wanted.set(rider, undefined);
    for (const request of this.requests) {
      const { address } = request.leaf;
      const isDue = request.wasRefused ? this.holds(request) : this.fits(request, call);
      const limits = [
        wanted.get(address),
        request.wasRefused ? undefined : delayAllowedBy(request),
      ];
      const limitMs = Math.min(...limits.map((each) => each ?? Infinity));
      if (isDue) wanted.set(address, limitMs === Infinity ? undefined : limitMs);
    }
    for (const [address, maxDelayMs] of wanted) {
      const isFull = !isMultipoint(this.sender.session.id) && call.leaves.size > 0;
      if (call.leaves.has(address) || isFull || this.turnedAway.has(address)) continue;
      call.leaves.set(address, 'called');
      call.circuit.addLeaf(address, maxDelayMs);
    }
  }

  private leafChanged(call: Call, change: LeafChange): void {
    if (call !== this.current && call !== this.next) return;
    const { leaf } = change;
    const own = this.requests.filter((request) => request.leaf.address === leaf);
    if (change.type === 'up') {
      call.leaves.set(leaf, change.delayMs);
      this.riders.get(leaf)?.stop();
      this.riders.delete(leaf);
    } else {
      call.leaves.delete(leaf);
    }
    if (change.type === 'refused') this.callFailed(call, leaf, change.cause);
    if (change.type === 'gone' && change.cause === CAUSE.normal) {
      for (const request of own) this.sender.session.requests.remove(request, 'torn-down');
    }
    this.sender.session.update();
  }

  private callFailed(call: Call, leaf: AtmAddress, cause: number): void {
    const { current, requests } = this;
    const open = requests.filter((request) => !request.wasRefused && !this.isSettled(request));
    const { node } = this.sender.session;
    const { settings } = node;
    const mustFollow = call !== current && this.delayTo(leaf) !== undefined;
    if (mustFollow && !requests.some((request) => request.leaf.address === leaf)) {
      // A rider is owed only the routed path.
      super.addRider(leaf, node.lifetimeMs(settings.refreshMs));
      this.turnedAway.add(leaf);
      return;
    }
    if (mustFollow) {
      // A leaf of the present circuit cannot follow, so those who need the new one go without.
      const needy = open.filter((request) => !current || !this.fits(request, current));
      for (const request of needy) this.refuse(request, cause);
      if (needy.length === 0) this.unaffordableKey = call.key;
      this.retryTimer.start(settings.refreshMs);
      this.dropNext();
      return;
    }
    const own = open.filter((request) => request.leaf.address === leaf);
    const fitsBelow = (request: Request): boolean =>
      call !== current && current !== undefined && this.fits(request, current);
    const largest = open.filter((request) => !fitsBelow(request) && this.isAsLarge(request, call));
    // Only the request that set the circuit's size is to blame, if it is still waiting too.
    const guilty =
      cause === CAUSE.rateUnavailable && largest.length > 0 && !call.circuit.isUp ? largest : own;
    for (const request of guilty) this.refuse(request, cause);
    if (own.length === 0) this.turnedAway.add(leaf);
    if (call === this.next && guilty.length === 0 && call.leaves.size === 0) this.dropNext();
  }

  /** A request may have been tightened beyond the branch that it has. */
  private refuseLateBranches(): void {
    for (const request of this.requests) {
      const delayMs = this.delayTo(request.leaf.address) ?? 0;
      const isLate = delayMs > (delayAllowedBy(request) ?? Infinity);
      if (isLate && !request.wasRefused) this.refuse(request, CAUSE.qosUnavailable);
      if (!request.wasRefused) this.turnedAway.delete(request.leaf.address);
    }
  }

  private refuse(request: HopRequest, cause: number): void {
    request.wasRefused = true;
    request.confirm = undefined;
    const { nextHop, descriptor } = request;
    this.sender.session.refuse(nextHop, descriptor, reasonOf(cause), this.holds(request));
  }

  private dropNext(): void {
    this.next?.circuit.release();
    this.next = undefined;
  }

  private fits({ descriptor }: Request, { traffic }: Call): boolean {
    return trafficCovers(traffic, this.cloud.trafficFor(descriptor.flowspec, this.sender));
  }

  private isAsLarge({ descriptor }: Request, { traffic }: Call): boolean {
    return trafficCovers(this.cloud.trafficFor(descriptor.flowspec, this.sender), traffic);
  }

  /** Nothing unless the leaf is up on the circuit that carries the flow. */
  private delayTo(address: AtmAddress | undefined): number | undefined {
    const state = address === undefined ? undefined : this.current?.leaves.get(address);
    return state === 'called' ? undefined : state;
  }
}

function delayAllowedBy({ descriptor, leaf }: Request): number | undefined {
  return leaf && allowedDelayMs(descriptor.flowspec, leaf.delayMs);
}
