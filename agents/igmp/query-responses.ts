/** A version 3 host's answers to queries (RFC 9776 5.2). */
import type { Address } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { isMember, type SourceFilter, wantsSource } from '../core/source-filter.js';
import type { Link } from './link.js';
import { type GroupRecord, isGeneralQuery, type Query } from './messages.js';

interface PendingResponse {
  readonly groupTimer: Timer;
  /** Empty when the whole group was asked about. */
  readonly sources: Set<Address>;
}

export class QueryResponses {
  private readonly interfaceTimer: Timer;
  private readonly pending = new Map<Address, PendingResponse>();

  /** `groups` is the interface state, which the caller keeps current. */
  constructor(
    private readonly link: Link,
    private readonly groups: ReadonlyMap<Address, SourceFilter>,
  ) {
    this.interfaceTimer = link.timer('general response', () => {
      link.report([...groups].map(([group, filter]) => currentState(group, filter)));
    });
  }

  receive(query: Query): void {
    const isGeneral = isGeneralQuery(query);
    const hasStateToReport = isGeneral ? this.groups.size > 0 : this.groups.has(query.group);
    if (!hasStateToReport) return;
    const delayMs = this.link.randomDelayMs(query.maxResponseMs);
    const sources = query.version === 3 ? query.sources : [];
    const pending = this.pending.get(query.group);

    // Rule 1.
    if (this.interfaceTimer.running && this.interfaceTimer.remainingMs < delayMs) return;
    if (isGeneral) {
      // Rule 2.
      this.interfaceTimer.start(delayMs);
    } else if (!pending) {
      // Rule 3.
      const groupTimer = this.link.timer('group response', () => this.respond(query.group));
      this.pending.set(query.group, { groupTimer, sources: new Set(sources) });
      groupTimer.start(delayMs);
    } else {
      // Rules 4 and 5.
      if (sources.length === 0 || pending.sources.size === 0) pending.sources.clear();
      else for (const source of sources) pending.sources.add(source);
      if (delayMs < pending.groupTimer.remainingMs) pending.groupTimer.start(delayMs);
    }
  }

  cancel(): void {
    this.interfaceTimer.stop();
    for (const { groupTimer } of this.pending.values()) groupTimer.stop();
    this.pending.clear();
  }

  private respond(group: Address): void {
    const queried = [...(this.pending.get(group)?.sources ?? [])];
    this.pending.delete(group);
    const filter = this.link.membership(group);
    if (!isMember(filter)) return;
    // A*B for INCLUDE (A), and B-A for EXCLUDE (A).
    const sources = queried.filter((source) => wantsSource(filter, source));
    if (queried.length === 0) this.link.report([currentState(group, filter)]);
    else if (sources.length > 0) this.link.report([{ type: 'IS_IN', group, sources }]);
  }
}

function currentState(group: Address, filter: SourceFilter): GroupRecord {
  const type = filter.mode === 'include' ? 'IS_IN' : 'IS_EX';
  return { type, group, sources: [...filter.sources] };
}
