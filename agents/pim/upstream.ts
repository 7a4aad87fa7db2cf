/** The upstream (*,G) and (S,G) machines, which are alike (RFC 7761 4.5.4, 4.5.5). */
import { formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { Neighbour } from './interface.js';
import type { Tree } from './tree.js';

type State = 'not-joined' | 'joined';

/** The events that are changes in a macro. */
type Event = 'join-desired' | 'join-not-desired' | 'rpf-changed' | 'rpf-changed-by-assert';

export class Upstream {
  state: State = 'not-joined';
  /** RPF', as of the last update in the Joined state. */
  private neighbour: Neighbour | undefined;
  private followsAssertWinner = false;
  private readonly joinTimer: Timer;
  private joinTimerReason: 'periodic' | 'suppressed' | 'override' = 'periodic';

  constructor(private readonly tree: Tree) {
    this.joinTimer = tree.router.timer('Join Timer', () => this.joinTimerExpired());
  }

  get isJoined(): boolean {
    return this.state === 'joined';
  }

  update(): void {
    const { tree } = this;
    const isDesired = tree.joinDesired();
    const neighbour = isDesired ? tree.rpfNeighbour() : undefined;
    const followsAssertWinner = neighbour !== undefined && !!tree.asserts.lostTo(neighbour.iface);
    if (isDesired !== this.isJoined) {
      this.handle(isDesired ? 'join-desired' : 'join-not-desired', neighbour);
    } else if (neighbour !== this.neighbour) {
      const isSameLink = neighbour?.iface === this.neighbour?.iface;
      const byAssert = isSameLink && (followsAssertWinner || this.followsAssertWinner);
      this.handle(byAssert ? 'rpf-changed-by-assert' : 'rpf-changed', neighbour);
    }
    this.followsAssertWinner = followsAssertWinner;
  }

  /** "See Join to RPF'": another router has done the refresh for us. */
  seeJoin(target: Neighbour, holdTimeSeconds: number): void {
    if (target !== this.neighbour) return;
    const suppressMs = Math.min(target.iface.randomSuppressionMs(), holdTimeSeconds * 1000);
    if (this.joinTimer.remainingMs >= suppressMs) return;
    this.joinTimer.start(suppressMs);
    this.joinTimerReason = 'suppressed';
  }

  /** "See Prune to RPF'". */
  seePrune(target: Neighbour): void {
    if (target === this.neighbour) this.joinSoon();
  }

  /** "Decrease Join Timer to t_override". */
  joinSoon(): void {
    if (!this.neighbour) return;
    const overrideMs = this.neighbour.iface.randomOverrideMs();
    if (this.joinTimer.running && this.joinTimer.remainingMs <= overrideMs) return;
    this.joinTimer.start(overrideMs);
    this.joinTimerReason = 'override';
  }

  /** Even an unchanged RPF' must hear a Join that names the new RP: it may have refused the old. */
  rpChanged(): void {
    if (this.tree.rpfNeighbour() === this.neighbour) this.sendJoin();
  }

  /** Figures 5 and 6. */
  private handle(event: Event, neighbour: Neighbour | undefined): void {
    const from = this.state;
    const before = this.neighbour;
    before?.joiners.delete(this);
    neighbour?.joiners.add(this);
    this.neighbour = neighbour;
    switch (event) {
      case 'join-desired':
        this.state = 'joined';
        this.sendJoin();
        break;
      case 'join-not-desired':
        this.state = 'not-joined';
        this.sendPrune(before);
        this.joinTimer.stop();
        break;
      case 'rpf-changed':
        this.sendJoin();
        this.sendPrune(before);
        break;
      case 'rpf-changed-by-assert':
        this.joinSoon();
        break;
      default:
        event satisfies never;
    }
    this.tree.changed('upstream', {
      from,
      to: this.state,
      cause: event,
      interface: neighbour?.iface.link.name,
      neighbour: neighbour && formatAddress(neighbour.address),
    });
  }

  /** A periodic Join takes along the others for its neighbour, which keeps their timers in step. */
  private joinTimerExpired(): void {
    if (this.joinTimerReason !== 'periodic') {
      this.sendJoin();
      return;
    }
    for (const joiner of this.neighbour?.joiners ?? []) {
      if (joiner.joinTimerReason === 'periodic') joiner.sendJoin();
    }
  }

  private sendJoin(): void {
    if (!this.neighbour) {
      this.joinTimer.stop();
      return;
    }
    const { router, group } = this.tree;
    router.outbox.add(this.neighbour, 'join', group, this.tree.entry());
    this.joinTimer.start(router.settings.joinPrunePeriodMs);
    this.joinTimerReason = 'periodic';
  }

  private sendPrune(neighbour: Neighbour | undefined): void {
    if (!neighbour?.iface.neighbours.has(neighbour.address)) return;
    this.tree.router.outbox.add(neighbour, 'prune', this.tree.group, this.tree.entry());
  }
}
