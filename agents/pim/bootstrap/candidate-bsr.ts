/** The machine of a candidate BSR (RFC 5059 3.1.1), and the messages that it originates (3.3). */
import type { Timer } from '../../core/ports.js';
import { CandidateRpSet } from './candidate-rp-set.js';
import { type Arrival, type Bsr, type Election, randOverrideMs, weightOf } from './election.js';
import type { Bootstrap } from './messages.js';
import type { BsrCandidacy } from './settings.js';
import type { Zone } from './zone.js';

type State = 'candidate' | 'pending' | 'elected';

type Reception = 'preferred-bsm' | 'non-preferred-bsm' | 'non-preferred-bsm-from-elected';

type Event = (Arrival & { readonly type: Reception }) | { readonly type: 'bootstrap-timer' };

const FRAGMENT_TAGS = 0x1_0000;

export class CandidateBsr implements Election {
  state: State = 'pending';
  /** Empty unless elected. */
  readonly candidateRps: CandidateRpSet;
  /** A message waits for BS_Min_Interval to pass. */
  isMessageDue = false;

  private readonly self: Bsr;
  private readonly bootstrapTimer: Timer;
  private readonly minIntervalTimer: Timer;
  private fragmentTag = 0;

  constructor(
    private readonly zone: Zone,
    private readonly candidacy: BsrCandidacy,
  ) {
    const { router, settings } = zone;
    this.self = { bsr: router.ports.address, bsrPriority: candidacy.priority };
    this.candidateRps = new CandidateRpSet(router.ports, settings, () => this.originateSoon());
    this.bootstrapTimer = router.timer('Bootstrap Timer', () =>
      this.handle({ type: 'bootstrap-timer' }),
    );
    this.minIntervalTimer = router.timer('BS_Min_Interval', () => {
      if (this.isMessageDue) this.originate();
    });
  }

  get remainingMs(): number {
    return this.bootstrapTimer.remainingMs;
  }

  start(): void {
    this.becomePending(undefined);
  }

  receive(arrival: Arrival): void {
    this.handle({ type: this.classify(arrival.message), ...arrival });
  }

  /** RFC 5059 3.1.4. */
  private classify(message: Bootstrap): Reception {
    const current = this.zone.current ?? this.self;
    if (message.bsr === current.bsr) {
      const outweighsUs = weightOf(message) >= weightOf(this.self);
      return outweighsUs ? 'preferred-bsm' : 'non-preferred-bsm-from-elected';
    }
    return weightOf(message) >= weightOf(current) ? 'preferred-bsm' : 'non-preferred-bsm';
  }

  private handle(event: Event): void {
    const from = this.state;
    this.state = this.transition(event);
    this.zone.reportTransition(from, this.state, event.type);
  }

  private transition(event: Event): State {
    const { zone, state } = this;
    switch (event.type) {
      case 'preferred-bsm':
        if (state === 'elected') this.standDown();
        zone.forward(event);
        zone.storeRpSet(event.message);
        this.bootstrapTimer.start(zone.settings.timeoutMs);
        return 'candidate';
      case 'non-preferred-bsm':
        if (state === 'pending') zone.forward(event);
        if (state === 'elected') this.originate();
        return state;
      case 'non-preferred-bsm-from-elected':
        zone.forward(event);
        return this.becomePending(event.message);
      case 'bootstrap-timer':
        if (state === 'candidate') {
          // Not in the RFC's table, by which a candidate would lose its RPs before other routers.
          zone.refreshRpSet();
          return this.becomePending(zone.current);
        }
        this.originate();
        // RFC 5059 3.3: a new BSR's first message is empty, and the RP set follows soon.
        if (state === 'pending') this.originateSoon();
        return 'elected';
    }
  }

  private becomePending(stored: Bsr | undefined): State {
    this.bootstrapTimer.start(randOverrideMs(this.self, stored, this.zone.settings.overrideMs));
    this.zone.removeBsrState();
    return 'pending';
  }

  private standDown(): void {
    this.isMessageDue = false;
    this.candidateRps.clear();
  }

  /** Changes of one moment share a message. */
  private originateSoon(): void {
    this.isMessageDue = true;
    if (!this.minIntervalTimer.running) this.minIntervalTimer.start(0);
  }

  /** "Originate BSM; Set Bootstrap Timer to BS_Period", once BS_Min_Interval allows. */
  private originate(): void {
    this.isMessageDue = this.minIntervalTimer.running;
    if (this.isMessageDue) return;
    const { zone } = this;
    // Random, yet never the last one again: receivers would mix the two messages.
    const step = Math.floor(zone.router.ports.random.between(1, FRAGMENT_TAGS));
    this.fragmentTag = (this.fragmentTag + step) % FRAGMENT_TAGS;
    const message: Bootstrap = {
      type: 'bootstrap',
      noForward: false,
      fragmentTag: this.fragmentTag,
      hashMaskLength: this.candidacy.hashMaskLength,
      ...this.self,
      ranges: this.candidateRps.ranges(),
    };
    zone.flood(message);
    // The BSR uses what it has announced, so that it changes RP when the other routers do.
    zone.storeRpSet(message);
    this.minIntervalTimer.start(zone.settings.minIntervalMs);
    this.bootstrapTimer.start(zone.settings.periodMs);
  }
}
