/** One session's ways into and out of the cloud at this node, as the rest of RSVP sees them. */
import type { Flowspec } from '../flowspec.js';
import type { AtmLeaf, AtmRoot } from '../formats/atm.js';
import { includesSender, type Resv, senderKey } from '../messages.js';
import type { Neighbour } from '../node.js';
import type { HopRequest, Request } from '../requests.js';
import type { Sender } from '../sender.js';
import type { Session } from '../session.js';
import type { Upstream } from '../upstream.js';
import { CalledLeaves } from './called-leaves.js';
import type { Cloud } from './cloud.js';
import { Egress } from './egress.js';
import type { Ingress } from './ingress.js';
import { JoinedLeaves } from './joined-leaves.js';

export class Crossings {
  /** By sender, then by interface. */
  private readonly ingresses = new Map<Sender, Map<number, Ingress>>();
  private readonly egresses = new Map<Sender, Egress>();

  constructor(
    private readonly session: Session,
    private readonly cloud: Cloud,
  ) {}

  /** For a Path that leaves by an ATM interface. */
  rootFor(sender: Sender, interfaceIndex: number): AtmRoot | undefined {
    if (isRoot(sender)) return this.ingressOf(sender, interfaceIndex).announcement();
    return sender.current.crossing?.root;
  }

  egressOf(sender: Sender): Egress | undefined {
    if (!this.egresses.has(sender) && sender.current.crossing) {
      this.egresses.set(sender, new Egress(sender, this.cloud));
    }
    return this.egresses.get(sender);
  }

  /** Follows the requests, before they are merged. */
  updateIngresses(): void {
    const { senders, node } = this.session;
    for (const sender of senders.values()) {
      const ways = sender.downstream.outgoing.filter((index) => node.isAtmInterface(index));
      if (isRoot(sender)) for (const index of ways) this.ingressOf(sender, index);
    }
    for (const [sender, byInterface] of this.ingresses) {
      const isGone = senders.get(senderKey(sender.id)) !== sender;
      for (const [index, ingress] of byInterface) {
        if (isGone) ingress.close();
        else ingress.update(isRoot(sender) ? this.requestsFor(sender, index) : []);
      }
      if (isGone) this.ingresses.delete(sender);
    }
  }

  /** Follows what the previous hops have been asked for. */
  updateEgresses(): void {
    const { senders } = this.session;
    for (const sender of senders.values()) this.egressOf(sender);
    for (const [sender, egress] of this.egresses) {
      const isGone = senders.get(senderKey(sender.id)) !== sender;
      if (isGone) this.egresses.delete(sender);
      if (isGone) egress.close();
      else egress.update();
    }
  }

  /** As much of a request as has a circuit, less the slack that this took. Nothing while it has none. */
  forwarded(request: Request, flowspec: Flowspec): Flowspec | undefined {
    const ingresses = this.ingressesOf(request);
    const parts = ingresses.flatMap((ingress) => ingress.granted(request) ?? []);
    if (ingresses.length > 0) return parts[0];
    const egresses = this.egressesOf(request);
    if (egresses.length === 0) return flowspec;
    return egresses.flatMap((egress) => egress.forwarded(flowspec) ?? [])[0];
  }

  /** It may be confirmed: each circuit that it needs from this node is up. */
  isSettled(request: Request): boolean {
    return (
      this.ingressesOf(request).every((ingress) => ingress.isSettled(request)) &&
      this.egressesOf(request).every((egress) => egress.isSettled(request))
    );
  }

  /** Section 3.1: a circuit is hard state, and stands in for the refreshes of its request. */
  isHeld(request: HopRequest): boolean {
    return this.ingressesOf(request).some((ingress) => ingress.holds(request));
  }

  /** The same at the other end. */
  needsNoRefresh(upstream: Upstream): boolean {
    return sendersOf(upstream).every((sender) => this.egresses.get(sender)?.isOnHardState);
  }

  /** For a Resv to this previous hop. */
  leafFor(upstream: Upstream): AtmLeaf | undefined {
    const [crossing] = sendersOf(upstream).flatMap(
      (sender) => sender.stateOn(upstream.hop.interfaceIndex)?.crossing ?? [],
    );
    if (!crossing || crossing.root.setUpBy === 'leaves') return undefined;
    return { address: this.cloud.circuits.address, delayMs: crossing.delayMs, isRider: false };
  }

  receiveRider({ descriptors, refreshMs }: Resv, leaf: AtmLeaf, nextHop: Neighbour): void {
    const { session } = this;
    for (const sender of descriptors.flatMap((each) => session.sendersSelected(each))) {
      const ingress = this.ingresses.get(sender)?.get(nextHop.interfaceIndex);
      ingress?.addRider(leaf.address, session.node.lifetimeMs(refreshMs));
      // Its ResvTear may have been lost, and no timer would end what that left.
      for (const request of this.requestsFor(sender, nextHop.interfaceIndex)) {
        const isOutdated = request.leaf?.address === leaf.address && ingress?.holds(request);
        if (isOutdated && session.sendersServed(request).length === 1) {
          session.requests.remove(request, 'torn-down');
        }
      }
    }
    session.update();
  }

  private ingressOf(sender: Sender, interfaceIndex: number): Ingress {
    const byInterface = this.ingresses.get(sender) ?? new Map<number, Ingress>();
    const Kind = this.cloud.setUpBy(this.session.id) === 'leaves' ? JoinedLeaves : CalledLeaves;
    const ingress = byInterface.get(interfaceIndex) ?? new Kind(sender, interfaceIndex, this.cloud);
    this.ingresses.set(sender, byInterface.set(interfaceIndex, ingress));
    return ingress;
  }

  private requestsFor(sender: Sender, interfaceIndex: number): HopRequest[] {
    const { requests } = this.session;
    return requests
      .all()
      .filter((each) => each.nextHop.interfaceIndex === interfaceIndex)
      .filter((each) => this.sendersOn(each).includes(sender));
  }

  private sendersOn(request: Request): Sender[] {
    const { style, filter } = request.descriptor;
    const served = this.session.sendersServed(request);
    return served.filter(({ id }) => style === 'WF' || includesSender(filter, id));
  }

  private ingressesOf(request: Request): Ingress[] {
    const index = request.nextHop?.interfaceIndex ?? -1;
    const roots = this.sendersOn(request).filter(isRoot);
    return roots.flatMap((sender) => this.ingresses.get(sender)?.get(index) ?? []);
  }

  private egressesOf(request: Request): Egress[] {
    const egresses = this.sendersOn(request).flatMap((sender) => this.egresses.get(sender) ?? []);
    return egresses.filter((egress) => egress.leadsTo(request));
  }
}

function isRoot({ current }: Sender): boolean {
  return (current.crossing?.root.setUpBy ?? 'hop') === 'hop';
}

function sendersOf({ demands }: Upstream): Sender[] {
  return [...demands.values()].flatMap(({ shares }) => shares.flatMap(({ senders }) => senders));
}
