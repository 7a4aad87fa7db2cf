/** A host's state for one group in version 1 or 2 (RFC 2236 6, RFC 1112 appendix I). */
import { type Address, formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { MemberCause, MemberState } from './events.js';
import type { Link } from './link.js';
import type { Version } from './messages.js';

type Event =
  | { readonly type: Exclude<MemberCause, 'query-received'> }
  | { readonly type: 'query-received'; readonly maxResponseMs: number };

export class OlderMember {
  /** A host that falls back from version 3 has reported already, so it starts with the flag set. */
  private wasLastToReport = true;
  private readonly timer: Timer;

  constructor(
    private readonly link: Link,
    private readonly group: Address,
    private readonly compatibility: () => Version,
    private state: MemberState,
  ) {
    this.timer = link.timer('report delay', () => this.handle({ type: 'timer-expired' }));
  }

  handle(event: Event): void {
    const state = this.transition(event);
    if (state === this.state) return;
    this.state = state;
    const group = formatAddress(this.group);
    this.link.emit({ type: 'member-state', group, state, cause: event.type });
  }

  cancel(): void {
    this.timer.stop();
  }

  private transition(event: Event): MemberState {
    const { settings } = this.link;
    const isVersion1 = this.compatibility() === 1;
    switch (event.type) {
      case 'join-group':
        this.sendReport();
        this.startTimer(
          isVersion1 ? settings.v1ReportDelayMs : settings.v2UnsolicitedReportIntervalMs,
        );
        return 'delaying-member';
      case 'leave-group':
        this.timer.stop();
        if (this.wasLastToReport && !isVersion1) {
          this.link.send({ type: 'leave', version: 2, group: this.group });
        }
        return 'non-member';
      case 'query-received':
        if (this.state === 'idle-member' || event.maxResponseMs < this.timer.remainingMs) {
          this.startTimer(event.maxResponseMs);
        }
        return 'delaying-member';
      case 'report-received':
        if (this.state === 'delaying-member') this.wasLastToReport = false;
        this.timer.stop();
        return 'idle-member';
      case 'timer-expired':
        this.sendReport();
        return 'idle-member';
    }
  }

  private sendReport(): void {
    const version = this.compatibility() === 1 ? 1 : 2;
    this.link.send({ type: 'report', version, group: this.group });
    this.wasLastToReport = true;
  }

  private startTimer(maxMs: number): void {
    this.timer.start(this.link.randomDelayMs(maxMs));
  }
}
