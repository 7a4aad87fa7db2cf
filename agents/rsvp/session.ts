import type { JsonObject } from '../core/ports.js';
import { Admission } from './admission.js';
import { settleConfirmations } from './confirmations.js';
import { describeError, describeSelection, describeSession } from './describe.js';
import type { Reason } from './errors.js';
import type { Flowspec } from './flowspec.js';
import { OPTION_VECTOR, type Selection } from './formats/descriptors.js';
import type { RawObject } from './formats/objects.js';
import { type Demand, isStanding, mergeShares, type Share } from './merge.js';
import { type Hop, includesSender, type SessionId, senderKey } from './messages.js';
import { type Neighbour, type RsvpNode, UNICAST_TTL } from './node.js';
import { Crossings } from './over-atm/crossings.js';
import { pipeName, unreservedRate } from './pipes.js';
import { Receiver } from './receiver.js';
import { type Request, Requests } from './requests.js';
import type { Sender } from './sender.js';
import { Upstream } from './upstream.js';

/**
 * All of a node's state for one session. Senders and requests are what neighbours and applications
 * have said. The reservations here and the requests to previous hops are derived from them, by
 * `update`, which follows every change.
 */
export class Session {
  /** By `senderKey`. */
  readonly senders = new Map<number, Sender>();
  readonly requests: Requests = new Requests(this);
  readonly admission: Admission = new Admission(this);
  readonly receiver: Receiver;
  /** Absent on a node with no ATM link. */
  readonly crossings: Crossings | undefined;
  /** The previous hops that are asked for something. */
  readonly upstreams = new Set<Upstream>();
  /** The unknown objects of the ResvTear that is being handled. */
  carriedByTear: readonly RawObject[] = [];

  constructor(
    readonly node: RsvpNode,
    readonly id: SessionId,
    private readonly onEmpty: () => void,
  ) {
    this.receiver = new Receiver(this);
    this.crossings = node.cloud && new Crossings(this, node.cloud);
  }

  /** RFC 2205 3.1.5: when a sender has gone, the previous hops have changed their state already. */
  update(manner?: 'quietly'): void {
    this.admission.update();
    this.reportShortfalls();
    this.crossings?.updateIngresses();
    const requests = [...this.requests.all(), ...this.receiver.requests(manner === 'quietly')];
    const demandsByHop = this.mergeUpstream(requests);
    const settled = requests.filter((request) => this.crossings?.isSettled(request) ?? true);
    const confirmations = settleConfirmations(this, settled, demandsByHop);
    for (const [upstream, demands] of demandsByHop) {
      if (manner === 'quietly') upstream.adopt(demands);
      else upstream.change(demands, confirmations.get(upstream) ?? new Map());
      if (demands.size === 0) this.upstreams.delete(upstream);
    }
    this.crossings?.updateEgresses();
    if (this.senders.size === 0 && this.receiver.isIdle) this.onEmpty();
  }

  removeSender({ id }: Sender): void {
    this.senders.delete(senderKey(id));
  }

  /** Those whose data leaves by the request's interface, and may use what it reserves. */
  sendersServed(request: Request): Sender[] {
    const index = request.nextHop?.interfaceIndex;
    return this.sendersWanted(request).filter(
      ({ downstream }) => index === undefined || downstream.uses(index),
    );
  }

  /** The same, and those that routing has only just taken off that interface. */
  sendersWanted({ nextHop, descriptor }: Request): Sender[] {
    return this.sendersSelected(descriptor).filter(({ isLocal, current, downstream }) => {
      if (!nextHop) return !isLocal;
      if (descriptor.style !== 'WF' && !current.allowsFilters) return false;
      const index = nextHop.interfaceIndex;
      return downstream.uses(index) || downstream.hasJustLeft(index);
    });
  }

  sendersSelected({ style, filter, scope }: Selection): Sender[] {
    const [named] = filter;
    if (style === 'FF' && named) {
      const sender = this.senders.get(senderKey(named));
      return sender ? [sender] : [];
    }
    const all = [...this.senders.values()];
    if (style === 'FF' || style === 'SE') return all.filter(({ id }) => includesSender(filter, id));
    return all.filter(({ id }) => scope?.includes(id.address) ?? true);
  }

  upstreamAt({ address }: Hop): Upstream | undefined {
    return [...this.upstreams].find(({ hop }) => hop.address === address);
  }

  /** Sends a ResvErr for an error that this node has found. */
  refuse(nextHop: Neighbour, selection: Selection, reason: Reason, inPlace = false): void {
    const hop = this.node.hopOn(nextHop.interfaceIndex);
    const error = { ...reason, node: hop.address, inPlace };
    this.emit('refusal', describeError(error), describeSelection(selection));
    this.node.send(
      {
        type: 'resv-err',
        sendTtl: UNICAST_TTL,
        session: this.id,
        carried: [],
        hop,
        error,
        optionVector: OPTION_VECTOR[selection.style],
        descriptors: [selection],
      },
      { destination: nextHop.address },
    );
  }

  isReserved(nextHop: Neighbour, selection: Selection): boolean {
    return this.admission.pipes.has(pipeName(nextHop.interfaceIndex, selection));
  }

  /** The event has the session's fields, and then those of each part. */
  emit(type: string, ...parts: JsonObject[]): void {
    this.node.ports.events.emit(Object.assign({ type }, describeSession(this.id), ...parts));
  }

  private reportShortfalls(): void {
    for (const request of this.requests.all()) {
      const reason = request.wasRefused ? undefined : this.admission.shortfallOf(request);
      if (!reason) continue;
      const { nextHop, descriptor } = request;
      request.wasRefused = true;
      request.confirm = undefined;
      this.refuse(nextHop, descriptor, reason, this.isReserved(nextHop, descriptor));
    }
  }

  /** It has an entry, which may be empty, for each previous hop that is or was asked. */
  private mergeUpstream(requests: readonly Request[]): Map<Upstream, Map<number, Demand>> {
    const shares = new Map([...this.upstreams].map((each): [Upstream, Share[]] => [each, []]));
    for (const request of requests) {
      const admitted = this.flowspecToForward(request);
      const flowspec = this.crossings ? this.crossings.forwarded(request, admitted) : admitted;
      if (!flowspec) continue;
      for (const [upstream, senders] of this.byUpstream(this.sendersToAsk(request))) {
        const standing = upstream.standing.leftFor(request.descriptor);
        const isBlockaded =
          upstream.isBlockaded(request.descriptor, flowspec, senders) &&
          !isStanding({ request, flowspec, senders, standing });
        if (!shares.has(upstream)) shares.set(upstream, []);
        shares.get(upstream)?.push({ request, flowspec, senders, standing, isBlockaded });
      }
    }
    // Only a wildcard's scope depends on it.
    const hasOtherHops = requests.some(isWildcard) && this.hasSeveralPreviousHops();
    return new Map([...shares].map(([each, own]) => [each, mergeShares(own, hasOtherHops)]));
  }

  private hasSeveralPreviousHops(): boolean {
    const hops = [...this.senders.values()].flatMap((sender) => sender.previousHops());
    const [first] = hops;
    return first !== undefined && hops.some((hop) => !isSameHop(hop, first));
  }

  /** A dynamic request stops where a fixed reservation already carries all that a sender sends. */
  private sendersToAsk(request: Request): Sender[] {
    const { nextHop, descriptor } = request;
    const senders = this.sendersWanted(request);
    if (!nextHop) return senders;
    if (this.admission.isUnserved({ descriptor, nextHop })) return [];
    if (descriptor.style !== 'DF') return senders;
    const { pipes } = this.admission;
    return senders.filter((sender) => unreservedRate(sender, nextHop.interfaceIndex, pipes) > 0);
  }

  /** Fwd_Flowspec: where slack has paid for a lower rate, that rate goes on, with what is left. */
  private flowspecToForward({ nextHop, descriptor }: Request): Flowspec {
    const { tspec, rspec } = descriptor.flowspec;
    if (!rspec) return descriptor.flowspec;
    const pipe = nextHop && this.admission.pipes.get(pipeName(nextHop.interfaceIndex, descriptor));
    const granted = pipe?.flowspec.rspec;
    if (!granted || granted.bytesPerSecond >= rspec.bytesPerSecond) {
      return descriptor.flowspec;
    }
    const bytesPerSecond = Math.min(tspec.bytesPerSecond, granted.bytesPerSecond);
    return { tspec: { ...tspec, bytesPerSecond }, rspec: granted };
  }

  private byUpstream(senders: readonly Sender[]): Map<Upstream, Sender[]> {
    const groups = new Map<Upstream, Sender[]>();
    for (const sender of senders) {
      for (const hop of sender.previousHops()) {
        const upstream = this.upstreamFor(hop);
        const group = groups.get(upstream);
        if (group) group.push(sender);
        else groups.set(upstream, [sender]);
      }
    }
    return groups;
  }

  private upstreamFor(hop: Neighbour): Upstream {
    for (const known of this.upstreams) if (isSameHop(known.hop, hop)) return known;
    const upstream = new Upstream(this, hop);
    this.upstreams.add(upstream);
    return upstream;
  }
}

function isWildcard({ descriptor }: Request): boolean {
  return descriptor.style === 'WF';
}

function isSameHop(a: Hop, b: Hop): boolean {
  return a.address === b.address && a.logicalInterface === b.logicalInterface;
}
