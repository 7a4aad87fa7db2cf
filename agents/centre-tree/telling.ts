import type { Address } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { Router } from './router.js';

/**
 * A list of senders that one neighbour must know. It goes whole at each change, and again at
 * doubling intervals up to the refresh period, so a lost message needs no acknowledgement.
 */
export class Telling {
  private told = new Set<Address>();
  private waitMs = 0;
  private readonly timer: Timer;

  constructor(
    private readonly router: Router,
    private readonly send: (senders: Address[]) => void,
  ) {
    this.timer = router.timer('repeat', () => this.repeat());
  }

  /** Another message has told the neighbour of these. */
  assume(senders: readonly Address[]): void {
    for (const sender of senders) this.told.add(sender);
  }

  tell(senders: readonly Address[]): void {
    if (senders.length === this.told.size && senders.every((each) => this.told.has(each))) return;
    this.told = new Set(senders);
    this.waitMs = this.router.settings.retryMs;
    this.repeat();
  }

  stop(): void {
    this.timer.stop();
  }

  private repeat(): void {
    this.send([...this.told].sort((a, b) => a - b));
    this.timer.start(Math.min(this.waitMs, this.router.settings.refreshMs));
    this.waitMs *= 2;
  }
}
