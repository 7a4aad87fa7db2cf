import { itemAt, type NoLoopCheck, type Plan } from '../lab/plan.js';
import { findLoop } from '../trace/loops.js';
import type { Crossing, RecentCrossings } from '../trace/recent-crossings.js';
import type { ClosingFacts } from './evidence.js';
import type { CrossingListener, FlowRecord } from './flow-record.js';
import {
  type Basis,
  type Check,
  type Outcome,
  SILENCE_IS_EVIDENCE,
  windowPhrase,
} from './outcome.js';
import type { RunClock } from './run-clock.js';
import { noLoop } from './unasked-checks.js';

/** Looks for loops within a window, in place of the unasked check of the whole run. */
export class NoLoopJudge implements Check, CrossingListener {
  private readonly loopsByFlow = new Map<number, readonly Crossing[]>();
  private frameCount = 0;
  /** A packet that stays on its source's link has had no chance to loop. */
  private forwardedCount = 0;

  constructor(
    private readonly check: NoLoopCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    private readonly recent: RecentCrossings,
    flows: readonly FlowRecord[],
  ) {
    for (const record of flows) record.listeners.push(this);
  }

  addCrossing({ flow, sequence, timeMs, sender }: Crossing): void {
    if (!this.clock.isWithin(this.check.during, timeMs)) return;
    this.frameCount += 1;
    if (sender.node !== itemAt(this.plan.flows, flow).host) this.forwardedCount += 1;
    if (this.loopsByFlow.has(flow)) return;
    const loop = findLoop(this.plan, this.recent.of(flow, sequence));
    if (loop) this.loopsByFlow.set(flow, loop);
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, during, allowsSilence } = this.check;
    const outcome = noLoop(this.plan, [...this.loopsByFlow.values()], this.frameCount, facts);
    const when = windowPhrase(during);
    const what = this.frameCount > 0 ? 'was forwarded' : 'crossed a link';
    const lack = `no data packet ${what}${when}; if that is right, write "allow-silence: true"`;
    const basis: Basis = {
      judged: this.forwardedCount,
      ifNone: allowsSilence ? SILENCE_IS_EVIDENCE : lack,
    };
    return { ...outcome, name, expected: outcome.expected + when, basis };
  }
}
