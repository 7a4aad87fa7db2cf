/** The machine of a router that is no candidate BSR, for the global zone (RFC 5059 3.1.2). */
import type { Timer } from '../../core/ports.js';
import { type Arrival, type Election, weightOf } from './election.js';
import type { Zone } from './zone.js';

type State = 'accept-any' | 'accept-preferred';

type Event =
  | (Arrival & { readonly type: 'preferred-bsm' | 'non-preferred-bsm' })
  | { readonly type: 'bootstrap-timer' };

export class NonCandidateBsr implements Election {
  state: State = 'accept-any';
  private readonly bootstrapTimer: Timer;

  constructor(private readonly zone: Zone) {
    this.bootstrapTimer = zone.router.timer('Bootstrap Timer', () =>
      this.handle({ type: 'bootstrap-timer' }),
    );
  }

  get remainingMs(): number {
    return this.bootstrapTimer.remainingMs;
  }

  start(): void {}

  /** RFC 5059 3.1.4. In Accept Any there is no current BSR, and so every message is preferred. */
  receive({ message, iface }: Arrival): void {
    const { current } = this.zone;
    const isPreferred =
      !current || message.bsr === current.bsr || weightOf(message) >= weightOf(current);
    this.handle({ type: isPreferred ? 'preferred-bsm' : 'non-preferred-bsm', message, iface });
  }

  private handle(event: Event): void {
    const from = this.state;
    this.state = this.transition(event);
    this.zone.reportTransition(from, this.state, event.type);
  }

  private transition(event: Event): State {
    const { zone } = this;
    switch (event.type) {
      case 'preferred-bsm':
        zone.forward(event);
        zone.storeRpSet(event.message);
        this.bootstrapTimer.start(zone.settings.timeoutMs);
        return 'accept-preferred';
      case 'non-preferred-bsm':
        return 'accept-preferred';
      case 'bootstrap-timer':
        zone.refreshRpSet();
        zone.removeBsrState();
        return 'accept-any';
    }
  }
}
