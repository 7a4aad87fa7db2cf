/**
 * One group record of a router (RFC 9776 6.2), with its Group Compatibility Mode (7.3.2).
 * The group diagrams of RFC 2236 7 are the case in which every report is IS_EX({}).
 */
import { type Address, formatAddress } from '../core/address.js';
import type { JsonObject, Timer } from '../core/ports.js';
import { isMember, isSameFilter, NOT_A_MEMBER, type SourceFilter } from '../core/source-filter.js';
import { filterFields } from './events.js';
import { groupMembershipIntervalMs, olderHostPresentIntervalMs } from './intervals.js';
import type { Link } from './link.js';
import type { Query, RecordType, Version } from './messages.js';
import type { QuerierElection } from './querier-election.js';
import { RouterFilter } from './router-filter.js';
import { SpecificQueries } from './specific-queries.js';

export class RouterGroup {
  private readonly filter = new RouterFilter();
  private readonly queries: SpecificQueries;
  /** When the IGMPv1 and IGMPv2 Host Present timers run out, if they are running. */
  private readonly hostPresentEndsMs = new Map<1 | 2, number>();
  private compatibility: Version;
  /** Stands for all of the record's timers, and runs until the first of them is due. */
  private readonly timer: Timer;
  private timerEndMs = 0;

  constructor(
    private readonly link: Link,
    private readonly election: QuerierElection,
    private readonly group: Address,
    private readonly onDeleted: () => void,
  ) {
    this.queries = new SpecificQueries(link, election, group, this.filter);
    this.compatibility = link.settings.version;
    this.timer = link.timer('group', () => this.expire());
  }

  receiveOlderReport(version: 1 | 2): void {
    const endMs = this.link.nowMs() + olderHostPresentIntervalMs(this.election.settingsInUse);
    this.hostPresentEndsMs.set(version, endMs);
    this.apply('IS_EX', []);
  }

  /** RFC 9776 7.3.2: older members cannot defend sources, and version 1 answers no Q(G). */
  receiveRecord(type: RecordType, sources: readonly Address[]): void {
    if (this.compatibility < 3 && type === 'BLOCK') return;
    if (this.compatibility === 1 && type === 'TO_IN') return;
    this.apply(type, this.compatibility < 3 && type === 'TO_EX' ? [] : sources);
  }

  /** Another router's query about this group (RFC 9776 6.6.1). */
  receiveQuery(query: Query): void {
    if (query.version === 3 && query.suppress) return;
    // RFC 2236 3: the querier's response time counts, since that is what the hosts were given.
    const intervalMs = query.maxResponseMs || this.link.settings.lastMemberQueryIntervalMs;
    const endMs = this.link.nowMs() + this.election.lastMemberQueryCount * intervalMs;
    const sources = query.version === 3 ? query.sources : [];
    if (sources.length > 0) this.filter.lowerSourceTimers(sources, endMs);
    else this.filter.lowerGroupTimer(endMs);
    this.settle();
  }

  delete(): void {
    this.timer.stop();
    this.queries.stop();
    this.onDeleted();
    this.notifyRouting(NOT_A_MEMBER);
  }

  row(): JsonObject {
    const lastEndMs = this.filter.endsMs().reduce((a, b) => Math.max(a, b));
    return {
      interface: this.link.own.name,
      group: formatAddress(this.group),
      ...filterFields(this.filter.forwarded()),
      version: this.compatibility,
      expiresInMs: Math.max(0, Math.round(lastEndMs - this.link.nowMs())),
    };
  }

  private apply(type: RecordType, sources: readonly Address[]): void {
    const nowMs = this.link.nowMs();
    const gmiEndMs = nowMs + groupMembershipIntervalMs(this.election.settingsInUse);
    const actions = this.filter.receive(type, new Set(sources), gmiEndMs);
    // Any other router lowers its timers when it hears the querier ask.
    if (this.election.isQuerier) {
      const lmqtEndMs = nowMs + this.election.lastMemberQueryTimeMs;
      if (actions.querySources) this.queries.querySources(actions.querySources, lmqtEndMs);
      if (actions.queryGroup) this.queries.queryGroup(lmqtEndMs);
    }
    this.settle();
  }

  private expire(): void {
    this.filter.expire(this.timerEndMs);
    for (const [version, endMs] of this.hostPresentEndsMs) {
      if (endMs <= this.timerEndMs) this.hostPresentEndsMs.delete(version);
    }
    this.settle();
  }

  /** Draws the consequences of a change of state or timers. */
  private settle(): void {
    const forwarded = this.filter.forwarded();
    if (!isMember(forwarded)) {
      this.delete();
      return;
    }
    const endsMs = [...this.filter.endsMs(), ...this.hostPresentEndsMs.values()];
    this.timerEndMs = endsMs.reduce((a, b) => Math.min(a, b));
    this.timer.start(Math.max(0, this.timerEndMs - this.link.nowMs()));
    this.updateCompatibility();
    this.notifyRouting(forwarded);
  }

  private updateCompatibility(): void {
    const oldestHost = ([1, 2] as const).find((older) => this.hostPresentEndsMs.has(older));
    const version = oldestHost ?? this.link.settings.version;
    if (version === this.compatibility) return;
    this.compatibility = version;
    this.link.emit({ type: 'group-compatibility', group: formatAddress(this.group), version });
  }

  private notifyRouting(forwarded: SourceFilter): void {
    if (isSameFilter(forwarded, this.link.membership(this.group))) return;
    const group = formatAddress(this.group);
    this.link.emit({ type: 'membership', group, ...filterFields(forwarded) });
    this.link.setMembership(this.group, forwarded);
  }
}
