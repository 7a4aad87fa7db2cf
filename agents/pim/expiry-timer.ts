import type { Timer } from '../core/ports.js';
import { HOLD_FOREVER } from './messages.js';
import type { Router } from './router.js';

/** The Expiry Timer of a downstream machine, which a Holdtime can only lengthen (RFC 7761 4.5). */
export class ExpiryTimer {
  private readonly timer: Timer;
  private holdsForever = false;

  constructor(router: Router, onExpiry: () => void) {
    this.timer = router.timer('Expiry Timer', onExpiry);
  }

  extend(holdTimeSeconds: number): void {
    this.holdsForever ||= holdTimeSeconds === HOLD_FOREVER;
    if (this.holdsForever) this.timer.stop();
    else this.timer.start(Math.max(this.timer.remainingMs, holdTimeSeconds * 1000));
  }

  stop(): void {
    this.timer.stop();
  }
}
