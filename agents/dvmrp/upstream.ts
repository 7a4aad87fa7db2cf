/** One flow's Prunes and Grafts to its upstream neighbour (3.5.4, 3.5.5, 3.6.1 and 3.6.5). */
import type { Timer } from '../core/ports.js';
import type { UpstreamCause, UpstreamState } from './events.js';
import type { Flow } from './flow.js';
import { HOST_MASK_LENGTH } from './formats/mask.js';
import type { Neighbour } from './interface.js';
import type { Subject } from './messages.js';

/** A Prune that is passed upstream ends just after the one that caused it, and needs no Graft. */
const LAPSING_MS = 50;

export class Upstream {
  state: UpstreamState = 'forwarding';
  private neighbour: Neighbour | undefined;
  /** 3.2.2: a neighbour that has restarted counts as a new one. */
  private generationId: number | undefined;
  private wasWanted = false;
  private hasData = false;
  /** Of the Prune that the present neighbour holds. */
  private readonly lifetime: Timer;
  /** Runs while any neighbour, past or present, may hold a Prune of ours. */
  private readonly outstanding: Timer;
  private readonly retransmission: Timer;
  private backOffMs = 0;

  constructor(private readonly flow: Flow) {
    const { router } = flow;
    this.lifetime = router.timer('sent prune', () => this.expire());
    this.outstanding = router.timer('outstanding prunes', () => router.review(flow));
    this.retransmission = router.timer('retransmission', () => this.retransmit());
  }

  get isIdle(): boolean {
    return this.state === 'forwarding' && !this.outstanding.running;
  }

  /** The next packet calls for a Prune, so the agent must see it. */
  get awaitsData(): boolean {
    const isPatient = this.state === 'pruned' && this.retransmission.running;
    return this.neighbour !== undefined && !this.wasWanted && !isPatient;
  }

  /** `hasArrived` tells of a packet on the upstream interface. */
  update(neighbour: Neighbour | undefined, isWanted: boolean, hasArrived: boolean): void {
    const isNew = neighbour !== this.neighbour || neighbour?.generationId !== this.generationId;
    if (isNew) this.turnTo(neighbour);
    const hasChanged = isWanted !== this.wasWanted;
    this.wasWanted = isWanted;
    this.hasData ||= hasArrived;
    if (!neighbour) return;

    if (isWanted) {
      const isPruned = this.state === 'pruned' && this.lifetime.remainingMs > LAPSING_MS;
      const mayBePruned = this.state === 'forwarding' && !this.hasData && this.outstanding.running;
      if (isPruned || (mayBePruned && (isNew || hasChanged))) this.graft();
    } else if (this.state === 'pruned') {
      if (hasArrived && !this.retransmission.running) this.repeatPrune();
    } else if (hasArrived || (hasChanged && this.hasData)) {
      this.prune(hasArrived ? 'data' : 'unwanted');
    }
  }

  receiveGraftAck(from: Neighbour): void {
    if (this.state !== 'grafting' || from !== this.neighbour) return;
    this.enter('forwarding', 'graft-ack');
    this.flow.router.review(this.flow);
  }

  /** A neighbour that was upstream before may still hold a Prune: `outstanding` runs on. */
  private turnTo(neighbour: Neighbour | undefined): void {
    this.neighbour = neighbour;
    this.generationId = neighbour?.generationId;
    this.hasData = false;
    this.enter('forwarding', 'new-upstream');
  }

  private prune(cause: UpstreamCause): void {
    const { ports, settings } = this.flow.router;
    const ownMs = ports.random.between(0.75, 1) * settings.pruneLifetimeMs;
    const longestSeconds = Math.floor(settings.pruneLifetimeMs / 1000);
    const seconds = Math.ceil(Math.min(ownMs, this.flow.prunedForMs()) / 1000);
    this.enter('pruned', cause);
    this.backOffMs = settings.pruneRetransmissionMs;
    this.sendPrune(Math.min(seconds, longestSeconds));
  }

  /** 3.5.5: with the lifetime that remains. */
  private repeatPrune(): void {
    const seconds = Math.floor(this.lifetime.remainingMs / 1000);
    this.backOffMs *= 2;
    if (seconds > 0) this.sendPrune(seconds);
    else this.retransmission.start(this.backOffMs);
  }

  private sendPrune(wantedSeconds: number): void {
    const { random } = this.flow.router.ports;
    const lifetimeSeconds = Math.max(1, wantedSeconds);
    const lifetimeMs = lifetimeSeconds * 1000;
    this.neighbour?.iface.send({ type: 'prune', ...this.subject, lifetimeSeconds }, this.neighbour);
    this.lifetime.start(lifetimeMs);
    this.outstanding.start(Math.max(lifetimeMs, this.outstanding.remainingMs));
    this.retransmission.start(random.between(1, 1.25) * this.backOffMs);
  }

  private graft(): void {
    this.enter('grafting', 'wanted');
    this.lifetime.start(this.outstanding.remainingMs);
    this.backOffMs = this.flow.router.settings.graftRetransmissionMs;
    this.sendGraft();
  }

  private sendGraft(): void {
    this.neighbour?.iface.send({ type: 'graft', ...this.subject }, this.neighbour);
    this.retransmission.start(this.backOffMs);
  }

  private retransmit(): void {
    if (this.state === 'grafting') {
      this.backOffMs *= 2;
      this.sendGraft();
    } else {
      this.flow.router.review(this.flow);
    }
  }

  private expire(): void {
    this.hasData = false;
    this.enter('forwarding', 'prune-expired');
    this.flow.router.review(this.flow);
  }

  private get subject(): Subject {
    const { source, group } = this.flow;
    return { source, group, maskLength: this.neighbour?.takesMasks ? HOST_MASK_LENGTH : undefined };
  }

  private enter(to: UpstreamState, cause: UpstreamCause): void {
    const from = this.state;
    this.lifetime.stop();
    this.retransmission.stop();
    if (to === from) return;
    this.state = to;
    this.flow.router.ports.events.emit({ type: 'upstream', ...this.flow.names, from, to, cause });
  }
}
