import { type DscpCheck, itemAt, type Plan } from '../lab/plan.js';
import type { Crossing } from '../trace/recent-crossings.js';
import type { Sighting } from '../trace/senders.js';
import type { ClosingFacts } from './evidence.js';
import type { CrossingListener, FlowRecord } from './flow-record.js';
import { wrongShare } from './lateness.js';
import {
  type Check,
  captureDoubt,
  counted,
  Examples,
  listed,
  type Outcome,
  windowPhrase,
} from './outcome.js';
import type { RunClock } from './run-clock.js';

/** Judges the code points that some flows' packets had on one link. */
export class DscpJudge implements Check, CrossingListener {
  private readonly counts = new Map<number, number>();
  /** The flows that have not been on the link at any time. */
  private readonly unseen: Set<number>;
  private readonly wrong = new Examples<Sighting>();

  constructor(
    private readonly check: DscpCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    private readonly records: readonly FlowRecord[],
  ) {
    this.unseen = new Set(check.flows);
    for (const flow of check.flows) itemAt(records, flow).listeners.push(this);
  }

  addCrossing({ number, timeMs, sender, flow }: Crossing, dscp: number): void {
    const { link, during, value } = this.check;
    if (sender.link === link) this.unseen.delete(flow);
    if (sender.link !== link || !this.clock.isWithin(during, timeMs)) return;
    this.counts.set(dscp, (this.counts.get(dscp) ?? 0) + 1);
    if (dscp !== value) this.wrong.add({ number, timeMs, sender });
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, link, during, value } = this.check;
    const seen = [...this.counts].map(
      ([dscp, count]) => `${counted(count, 'packet')} with ${dscp}`,
    );
    const absent = [...this.unseen]
      .map((flow) => itemAt(this.records, flow))
      .filter(({ log }) => log.count > 0);
    if (seen.length > 0 && absent.length > 0)
      seen.push(`none of ${listed(absent.map(({ flow }) => flow.name))}`);
    const total = [...this.counts.values()].reduce((sum, count) => sum + count, 0);
    const share = total > 0 && absent.length === 0 ? this.wrong.count / total : 1;
    return {
      name,
      passed: this.counts.size > 0 && absent.length === 0 && this.wrong.count === 0,
      expected: `only DSCP ${value} on ${itemAt(this.plan.links, link).name}${windowPhrase(during)}`,
      observed: seen.join(', ') || 'no packet',
      doubt: this.wrong.count > 0 ? undefined : captureDoubt(facts),
      misses: [wrongShare(share, during, this.plan)],
      frames: this.wrong.first,
    };
  }
}
