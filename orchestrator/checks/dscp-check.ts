import { type DscpCheck, itemAt, type Plan } from '../lab/plan.js';
import { sum } from '../lists.js';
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
  type Outcome,
  type Sample,
  windowPhrase,
} from './outcome.js';
import type { RunClock } from './run-clock.js';
import type { Selection } from './send-log.js';

/** The frames of one flow on the link. */
interface Presence {
  readonly sent: Selection;
  inWindow: number;
  /** A packet that was sent in the window may cross just after it. */
  isLate: boolean;
}

/** Judges the code points that some flows' packets had on one link. */
export class DscpJudge implements Check, CrossingListener {
  private readonly counts = new Map<number, number>();
  private readonly presences = new Map<number, Presence>();
  private readonly wrong = new Examples<Sighting>();

  constructor(
    private readonly check: DscpCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    records: readonly FlowRecord[],
  ) {
    for (const flow of check.flows) {
      const { listeners, log } = itemAt(records, flow);
      listeners.push(this);
      this.presences.set(flow, { sent: log.select(check.during), inWindow: 0, isLate: false });
    }
  }

  addCrossing({ number, timeMs, sender, flow, sequence }: Crossing, dscp: number): void {
    const { link, during, value } = this.check;
    const presence = sender.link === link && this.presences.get(flow);
    if (!presence) return;
    if (!this.clock.isWithin(during, timeMs)) {
      presence.isLate ||= sequence >= presence.sent.from && sequence < presence.sent.until;
      return;
    }
    presence.inWindow += 1;
    this.counts.set(dscp, (this.counts.get(dscp) ?? 0) + 1);
    if (dscp !== value) this.wrong.add({ number, timeMs, sender });
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, link, during, value } = this.check;
    const seen = [...this.counts].map(
      ([dscp, count]) => `${counted(count, 'packet')} with ${dscp}`,
    );
    const where = `on ${itemAt(this.plan.links, link).name}${windowPhrase(during)}`;
    const judged = sum([...this.counts.values()]);
    return {
      name,
      passed: this.wrong.count === 0,
      expected: `only DSCP ${value} ${where}`,
      observed: seen.join(', '),
      basis: { judged, ifNone: `no packet ${where}`, samples: this.samples(where) },
      doubt: this.wrong.count > 0 ? undefined : captureDoubt(facts),
      misses: [wrongShare(this.wrong.count / judged, during, this.plan)],
      frames: this.wrong.first,
    };
  }

  /** Each name must have crossed in the window, and so must each flow of a set that sent in it. */
  private samples(where: string): Sample[] {
    const sampleOf = (name: string, presences: readonly Presence[]): Sample => ({
      judged: sum(presences.map(({ inWindow }) => inWindow)),
      outOf: sum(presences.map(({ sent }) => sent.count)),
      what: `packets of ${name}, since the rest were not ${where}`,
      ifNone: `no packet of ${name} ${where}`,
    });
    const absent = [...this.presences].filter(
      ([, { sent, inWindow, isLate }]) => sent.count > 0 && inWindow === 0 && !isLate,
    );
    const named = this.check.named.map(({ name, flows }) =>
      sampleOf(
        name,
        flows.flatMap((flow) => this.presences.get(flow) ?? []),
      ),
    );
    if (named.some(({ judged }) => judged === 0)) return named;
    const nameOf = (flow: number): string => itemAt(this.plan.flows, flow).name;
    return [...named, ...absent.map(([flow, presence]) => sampleOf(nameOf(flow), [presence]))];
  }
}
