/** A candidate RP's advertisements (RFC 5059 3.2). */
import type { Timer } from '../../core/ports.js';
import type { Router } from '../router.js';
import type { CandidateRpAdvertisement } from './messages.js';
import { encodedRange } from './ranges.js';
import type { RpCandidacy } from './settings.js';

const ADVERTISEMENTS_TO_NEW_BSR = 3;

export class CandidateRp {
  private readonly advertisementTimer: Timer;
  private triggeredLeft = 0;

  constructor(
    private readonly router: Router,
    { priority, groups }: RpCandidacy,
    sendToBsr: (message: CandidateRpAdvertisement) => void,
  ) {
    const message: CandidateRpAdvertisement = {
      type: 'candidate-rp',
      rp: router.ports.address,
      priority,
      // RFC 5059 4.2. The field holds whole seconds, so it is rounded up.
      holdTimeSeconds: Math.ceil((2.5 * router.settings.bootstrap.advertisementPeriodMs) / 1000),
      groups: groups.map((range) => encodedRange(range)),
    };
    this.advertisementTimer = router.timer('C-RP Advertisement Timer', () => {
      sendToBsr(message);
      this.schedule();
    });
  }

  /** The BSR does not know of this router yet. */
  introduce(): void {
    this.triggeredLeft = ADVERTISEMENTS_TO_NEW_BSR;
    this.schedule();
  }

  stop(): void {
    this.advertisementTimer.stop();
  }

  private schedule(): void {
    const { advertisementPeriodMs, advertisementBackoffMs } = this.router.settings.bootstrap;
    if (this.triggeredLeft === 0) {
      this.advertisementTimer.start(advertisementPeriodMs);
      return;
    }
    this.triggeredLeft--;
    this.advertisementTimer.start(this.router.ports.random.between(0, advertisementBackoffMs));
  }
}
