/** A version 3 host's reports of its own changes, merged and repeated (RFC 9776 5.1). */
import type { Address } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { type SourceFilter, wantsSource } from '../core/source-filter.js';
import type { Link } from './link.js';
import type { GroupRecord } from './messages.js';
import { countDown, minus } from './source-sets.js';

/** A group's retransmission state: how many more reports must carry each change. */
interface Pending {
  filterModeReportsLeft: number;
  readonly sourceReportsLeft: Map<Address, number>;
  readonly timer: Timer;
}

export class StateChangeReports {
  private readonly pending = new Map<Address, Pending>();

  constructor(private readonly link: Link) {}

  change(group: Address, before: SourceFilter, after: SourceFilter): void {
    const { robustness } = this.link.settings;
    const pending = this.pending.get(group) ?? this.addPending(group);
    if (before.mode !== after.mode) {
      // The whole list goes out in each of these reports, so it covers all earlier changes.
      pending.filterModeReportsLeft = robustness;
      pending.sourceReportsLeft.clear();
    } else {
      const added = minus(after.sources, before.sources);
      const removed = minus(before.sources, after.sources);
      for (const source of [...added, ...removed]) {
        pending.sourceReportsLeft.set(source, robustness);
      }
    }
    this.transmit(group, pending);
  }

  cancel(): void {
    for (const { timer } of this.pending.values()) timer.stop();
    this.pending.clear();
  }

  private addPending(group: Address): Pending {
    const pending: Pending = {
      filterModeReportsLeft: 0,
      sourceReportsLeft: new Map(),
      timer: this.link.timer('state-change report', () => this.transmit(group, pending)),
    };
    this.pending.set(group, pending);
    return pending;
  }

  private transmit(group: Address, pending: Pending): void {
    this.link.report(stateChangeRecords(group, this.link.membership(group), pending));
    pending.filterModeReportsLeft = Math.max(0, pending.filterModeReportsLeft - 1);
    countDown(pending.sourceReportsLeft);
    if (pending.filterModeReportsLeft > 0 || pending.sourceReportsLeft.size > 0) {
      pending.timer.start(this.link.randomDelayMs(this.link.settings.unsolicitedReportIntervalMs));
    } else {
      this.pending.delete(group);
    }
  }
}

/** The last table of RFC 9776 5.1. */
function stateChangeRecords(group: Address, filter: SourceFilter, pending: Pending): GroupRecord[] {
  if (pending.filterModeReportsLeft > 0) {
    const type = filter.mode === 'include' ? 'TO_IN' : 'TO_EX';
    return [{ type, group, sources: [...filter.sources] }];
  }
  const changed = [...pending.sourceReportsLeft.keys()];
  const records: GroupRecord[] = [
    { type: 'ALLOW', group, sources: changed.filter((source) => wantsSource(filter, source)) },
    { type: 'BLOCK', group, sources: changed.filter((source) => !wantsSource(filter, source)) },
  ];
  return records.filter((record) => record.sources.length > 0);
}
