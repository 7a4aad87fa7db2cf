import type { NoLoopCheck, Plan } from '../lab/plan.js';
import { findLoop } from '../trace/loops.js';
import type { Crossing, RecentCrossings } from '../trace/recent-crossings.js';
import type { ClosingFacts } from './evidence.js';
import type { CrossingListener, FlowRecord } from './flow-record.js';
import { type Check, type Outcome, windowPhrase } from './outcome.js';
import type { RunClock } from './run-clock.js';
import { noLoop } from './unasked-checks.js';

/** Looks for loops within a window, in place of the unasked check of the whole run. */
export class NoLoopJudge implements Check, CrossingListener {
  private readonly loopsByFlow = new Map<number, readonly Crossing[]>();

  constructor(
    private readonly check: NoLoopCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    private readonly recent: RecentCrossings,
    flows: readonly FlowRecord[],
  ) {
    for (const record of flows) record.listeners.push(this);
  }

  addCrossing({ flow, sequence, timeMs }: Crossing): void {
    if (this.loopsByFlow.has(flow) || !this.clock.isWithin(this.check.during, timeMs)) return;
    const loop = findLoop(this.plan, this.recent.of(flow, sequence));
    if (loop) this.loopsByFlow.set(flow, loop);
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, during } = this.check;
    const outcome = noLoop(this.plan, [...this.loopsByFlow.values()], facts);
    return { ...outcome, name, expected: outcome.expected + windowPhrase(during) };
  }
}
