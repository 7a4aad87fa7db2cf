/**
 * The bootstrap router mechanism (RFC 5059), for the global scope zone. `docs/pim-bootstrap.md`
 * lists the departures from it.
 *
 * A `Zone` checks what arrives, and holds the state and the actions that the election's two
 * machines share. The result is the `RpSet`, from which the rest of PIM reads RP(G).
 */
import { formatAddress, networkOf } from '../../core/address.js';
import { IPV4_HEADER_BYTES } from '../../core/ipv4.js';
import type { JsonObject } from '../../core/ports.js';
import type { Neighbour, PimInterface } from '../interface.js';
import { badSource, type Refusal } from '../refusal.js';
import type { Router } from '../router.js';
import { CandidateBsr } from './candidate-bsr.js';
import { CandidateRp } from './candidate-rp.js';
import type { Arrival, Bsr, Election } from './election.js';
import { Reassembly, splitBootstrap } from './fragments.js';
import type { Bootstrap, CandidateRpAdvertisement } from './messages.js';
import { NonCandidateBsr } from './non-candidate-bsr.js';
import { rangeKey } from './ranges.js';
import type { RpSet } from './rp-set.js';
import type { BootstrapSettings } from './settings.js';

export class Zone {
  readonly settings: BootstrapSettings;
  /** The elected BSR, which may be this router. */
  current: Bsr | undefined;

  private readonly election: Election;
  private readonly candidateBsr: CandidateBsr | undefined;
  private readonly candidateRp: CandidateRp | undefined;
  private lastMessage: Reassembly | undefined;
  private messagesFromCurrent = 0;
  private hasAccepted = false;
  private startedAtMs = 0;
  private rpSetChangedAtMs = Number.NEGATIVE_INFINITY;

  constructor(
    readonly router: Router,
    private readonly rpSet: RpSet,
  ) {
    this.settings = router.settings.bootstrap;
    const { candidateBsr, candidateRp } = this.settings;
    this.candidateBsr = candidateBsr && new CandidateBsr(this, candidateBsr);
    this.election = this.candidateBsr ?? new NonCandidateBsr(this);
    this.candidateRp =
      candidateRp && new CandidateRp(router, candidateRp, (message) => this.sendToBsr(message));
    rpSet.onChange(() => {
      this.rpSetChangedAtMs = router.ports.clock.nowMs();
    });
  }

  start(): void {
    this.startedAtMs = this.router.ports.clock.nowMs();
    this.election.start();
  }

  /** It came to ALL-PIM-ROUTERS, from a router that has said Hello. */
  receiveBootstrap(neighbour: Neighbour, message: Bootstrap): Refusal | undefined {
    const refusal =
      badBootstrap(neighbour, message) ??
      (message.noForward ? this.unwantedCopy(message) : this.notFromUpstream(neighbour, message));
    if (!refusal) this.election.receive({ message, iface: neighbour.iface });
    return refusal;
  }

  receiveAdvertisement(message: CandidateRpAdvertisement): Refusal | undefined {
    const { candidateBsr } = this;
    if (candidateBsr?.state === 'elected') return candidateBsr.candidateRps.receive(message);
    return { reason: 'not-bsr', detail: `advertisement of ${formatAddress(message.rp)}` };
  }

  /** RFC 5059 3.5: the neighbour is new, or has restarted. */
  prime(neighbour: Neighbour): void {
    if (!this.lastMessage || !neighbour.iface.iAmDrWithout(neighbour)) return;
    send(neighbour.iface, { ...this.lastMessage.message, noForward: true });
  }

  /**
   * Candidates hold time zero back from the start. Other routers join in at the BSR's first
   * message, which is empty, until its second. The pause after a change covers the next hop.
   */
  waitingFor(): string | undefined {
    const { candidateBsr, candidateRp, router } = this;
    if (!this.current) return candidateBsr || candidateRp ? 'a bootstrap router' : undefined;
    if (this.messagesFromCurrent < 2) return 'the RP set';
    if (candidateRp && !this.rpSet.includes(router.ports.address)) return 'its place in the RP set';
    const quietMs = router.ports.clock.nowMs() - this.rpSetChangedAtMs;
    const isSettled =
      quietMs >= this.settings.advertisementBackoffMs && !candidateBsr?.isMessageDue;
    return isSettled ? undefined : 'the RP set to settle';
  }

  tables(): Record<string, JsonObject[]> {
    const { current, election } = this;
    const row = {
      state: election.state,
      bsr: current ? formatAddress(current.bsr) : null,
      priority: current?.bsrPriority ?? null,
      hashMaskLength: this.rpSet.hashMaskLength,
      timerMs: Math.round(election.remainingMs),
    };
    return {
      bsr: current || this.candidateBsr ? [row] : [],
      'rp-set': this.rpSet.rows(),
      'candidate-rp-set': this.candidateBsr?.candidateRps.rows() ?? [],
    };
  }

  /** "Forward BSM" (RFC 5059 3.4). A link whose only neighbour is the sender is spared. */
  forward({ message, iface }: Arrival): void {
    if (!message.noForward) this.flood(message, iface.neighbours.size === 1 ? iface : undefined);
  }

  flood(message: Bootstrap, spared?: PimInterface): void {
    for (const iface of this.router.interfaces) {
      if (iface !== spared && iface.neighbours.size > 0) send(iface, message);
    }
  }

  /** "Store RP-Set" (RFC 5059 3.1.5), which also makes the message's BSR the current one. */
  storeRpSet(message: Bootstrap): void {
    const isNewBsr = message.bsr !== this.current?.bsr;
    this.setCurrent({ bsr: message.bsr, bsrPriority: message.bsrPriority });
    this.hasAccepted = true;
    if (!this.lastMessage?.takes(message)) {
      this.lastMessage = new Reassembly(message);
      this.messagesFromCurrent = isNewBsr ? 1 : this.messagesFromCurrent + 1;
    }
    this.rpSet.store(this.lastMessage.add(message), message.hashMaskLength);
    // A BSR that restarts within BS_Timeout is not new, but its empty message gives it away.
    if (isNewBsr || message.ranges.length === 0) this.candidateRp?.introduce();
  }

  refreshRpSet(): void {
    const message = this.lastMessage?.message;
    if (message) this.rpSet.store(message.ranges, message.hashMaskLength);
  }

  removeBsrState(): void {
    this.setCurrent(undefined);
    this.lastMessage = undefined;
    this.candidateRp?.stop();
  }

  reportTransition(from: string, to: string, cause: string): void {
    if (from !== to) this.router.ports.events.emit({ type: 'bsr-election', from, to, cause });
  }

  private setCurrent(next: Bsr | undefined): void {
    const { current } = this;
    if (next?.bsr === current?.bsr && next?.bsrPriority === current?.bsrPriority) return;
    this.current = next;
    const bsr = next ? formatAddress(next.bsr) : null;
    this.router.ports.events.emit({
      type: 'bsr-changed',
      bsr,
      priority: next?.bsrPriority ?? null,
    });
  }

  private sendToBsr(message: CandidateRpAdvertisement): void {
    const { router, current } = this;
    if (current?.bsr === router.ports.address) this.receiveAdvertisement(message);
    else if (current) router.unicast(router.ports.address, current.bsr, message);
  }

  /** RFC 5059 3.1.3. There is no route to the router itself, so this stops its own messages too. */
  private notFromUpstream(neighbour: Neighbour, { bsr }: Bootstrap): Refusal | undefined {
    const path = this.router.reversePath(bsr);
    if (path?.iface.neighbourWith(path.nextHop ?? bsr) === neighbour) return undefined;
    return { reason: 'not-rpf-neighbour', detail: `Bootstrap of ${formatAddress(bsr)}` };
  }

  /** RFC 5059 3.1.3: a No-Forward message is for a router that has just started. */
  private unwantedCopy(message: Bootstrap): Refusal | undefined {
    const { router } = this;
    const isStarting = router.ports.clock.nowMs() - this.startedAtMs <= this.settings.periodMs;
    const isFirst = !this.hasAccepted || this.lastMessage?.takes(message);
    // A BSR that has restarted must not defer to its former self.
    if (isStarting && isFirst && !router.isOwnAddress(message.bsr)) return undefined;
    return { reason: 'unwanted-copy', detail: `Bootstrap of ${formatAddress(message.bsr)}` };
  }
}

function badBootstrap({ iface, address }: Neighbour, message: Bootstrap): Refusal | undefined {
  const { link } = iface;
  if (networkOf(address, link.prefixLength) !== networkOf(link.address, link.prefixLength)) {
    return { reason: 'bad-source', detail: 'Bootstrap from outside the subnet' };
  }
  if (badSource(message.bsr)) {
    return { reason: 'bad-value', detail: `BSR ${formatAddress(message.bsr)}` };
  }
  // RFC 5059 3.1: such a message belongs to another election, and its RPs to another zone.
  const first = message.ranges[0]?.group;
  if (!first?.adminScope) return undefined;
  return { reason: 'unsupported', detail: `Bootstrap for the scope zone ${rangeKey(first)}` };
}

function send(iface: PimInterface, message: Bootstrap): void {
  for (const fragment of splitBootstrap(message, iface.link.mtu - IPV4_HEADER_BYTES)) {
    iface.send(fragment);
  }
}
