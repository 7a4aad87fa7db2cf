/**
 * The querier's questions about one group after a leave (RFC 9776 6.6.3). Once begun they go on,
 * even if another router becomes the querier (RFC 2236 3).
 */
import { type Address, formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { dotted } from './events.js';
import type { Link } from './link.js';
import type { QuerierElection } from './querier-election.js';
import type { RouterFilter } from './router-filter.js';
import { countDown, minus } from './source-sets.js';

export class SpecificQueries {
  private groupQueriesLeft = 0;
  /** The sources with retransmission state, and how many queries are still to name each. */
  private readonly sourceQueriesLeft = new Map<Address, number>();
  private readonly groupTimer: Timer;
  private readonly sourceTimer: Timer;

  constructor(
    private readonly link: Link,
    private readonly election: QuerierElection,
    private readonly group: Address,
    private readonly filter: RouterFilter,
  ) {
    this.groupTimer = link.timer('group query', () => this.transmitGroupQuery());
    this.sourceTimer = link.timer('group-and-source query', () => this.transmitSourceQueries());
  }

  /** "Send Q(G)" (RFC 9776 6.6.3.1). `lmqtEndMs` is one Last Member Query Time from now. */
  queryGroup(lmqtEndMs: number): void {
    // RFC 2236 7: a second leave does nothing in the Checking Membership state.
    if (this.link.settings.version === 2 && !this.filter.groupOutlasts(lmqtEndMs)) return;
    this.filter.lowerGroupTimer(lmqtEndMs);
    this.groupQueriesLeft = this.election.lastMemberQueryCount;
    this.announce([]);
    this.transmitGroupQuery();
  }

  /** "Send Q(G,X)" (RFC 9776 6.6.3.2). */
  querySources(sources: readonly Address[], lmqtEndMs: number): void {
    const lowered = sources.filter((source) => this.filter.sourceOutlasts(source, lmqtEndMs));
    if (lowered.length === 0) return;
    this.filter.lowerSourceTimers(lowered, lmqtEndMs);
    for (const source of lowered) {
      this.sourceQueriesLeft.set(source, this.election.lastMemberQueryCount);
    }
    this.announce(lowered);
    this.transmitSourceQueries();
  }

  stop(): void {
    this.groupTimer.stop();
    this.sourceTimer.stop();
  }

  private transmitGroupQuery(): void {
    const isAnswered = this.filter.groupOutlasts(this.lmqtEndMs());
    // RFC 2236 7: version 2 has no S flag, and stops asking once a member has answered.
    if (isAnswered && this.link.settings.version === 2) return;
    this.election.sendQuery(this.group, [], isAnswered);
    this.groupQueriesLeft--;
    if (this.groupQueriesLeft > 0) this.repeatAfterInterval(this.groupTimer);
    else this.groupTimer.stop();
  }

  private transmitSourceQueries(): void {
    const lmqtEndMs = this.lmqtEndMs();
    const sources = [...this.sourceQueriesLeft.keys()];
    const answered = sources.filter((source) => this.filter.sourceOutlasts(source, lmqtEndMs));
    const unanswered = minus(sources, new Set(answered));
    if (answered.length > 0) this.election.sendQuery(this.group, answered, true);
    if (unanswered.length > 0) this.election.sendQuery(this.group, unanswered, false);
    countDown(this.sourceQueriesLeft);
    if (this.sourceQueriesLeft.size > 0) this.repeatAfterInterval(this.sourceTimer);
  }

  private repeatAfterInterval(timer: Timer): void {
    timer.start(this.link.settings.lastMemberQueryIntervalMs);
  }

  private lmqtEndMs(): number {
    return this.link.nowMs() + this.election.lastMemberQueryTimeMs;
  }

  private announce(sources: readonly Address[]): void {
    const group = formatAddress(this.group);
    this.link.emit({ type: 'checking-membership', group, sources: dotted(sources) });
  }
}
