/** One tournament as the scheduler runs it: it calls each phase's matches, and hears their winners. */
import { type Address, formatAddress } from '../core/address.js';
import type { JsonObject, Timer } from '../core/ports.js';
import type { Body } from './messages.js';
import type { Router } from './router.js';
import { nextPhase, type Pairing, type Phase } from './tournament.js';

interface Match extends Pairing {
  readonly id: number;
  winner: Address | undefined;
}

export class Contest {
  private matches: Match[] = [];
  private phases = 0;
  private readonly retry: Timer;

  constructor(
    private readonly router: Router,
    /** The group and the set, for events. */
    private readonly names: JsonObject,
    private phase: Phase,
    private readonly newMatchId: () => number,
    private readonly onWon: (centre: Address, phases: number) => void,
  ) {
    this.retry = router.timer('match', () => this.callMatches());
  }

  start(): void {
    const { pairings, bye } = this.phase;
    this.matches = pairings.map((each) => ({ ...each, id: this.newMatchId(), winner: undefined }));
    if (pairings.length === 0) {
      this.stop();
      if (bye !== undefined) this.onWon(bye, this.phases);
      return;
    }
    this.phases++;
    if (bye !== undefined) this.emit('bye', { router: formatAddress(bye) });
    this.callMatches();
  }

  stop(): void {
    this.retry.stop();
  }

  /** The routers without which it cannot end. */
  players(): Address[] {
    const { pairings, bye } = this.phase;
    const winners = this.matches.flatMap(({ winner }) => winner ?? []);
    return pairings.flatMap(({ leader, partner }) => [leader, partner]).concat(winners, bye ?? []);
  }

  receive({ match: id, winner }: Body<'winner'>): void {
    const match = this.matches.find((each) => each.id === id);
    if (!match || match.winner !== undefined) return;
    match.winner = winner;
    const winners = this.matches.flatMap((each) => each.winner ?? []);
    if (winners.length < this.matches.length) return;
    for (const { leader, partner, bothWays, winner = 0 } of this.matches) {
      const pair = { leader: formatAddress(leader), partner: formatAddress(partner) };
      this.emit('match', { ...pair, probes: bothWays ? 2 : 1, winner: formatAddress(winner) });
    }
    this.phase = nextPhase(this.phase, winners);
    this.start();
  }

  private callMatches(): void {
    const { router } = this;
    for (const { id, leader, partner, bothWays, winner } of this.matches) {
      const body = { scheduler: router.id, match: id, partner, bothWays };
      if (winner === undefined) router.sendTo(leader, { type: 'match', body });
    }
    this.retry.start(router.settings.retryMs);
  }

  private emit(type: string, details: JsonObject): void {
    this.router.ports.events.emit({ type, ...this.names, phase: this.phases, ...details });
  }
}
