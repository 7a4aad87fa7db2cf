import type { LinkValues, Plan, TimelineEntry } from '../lab/plan.js';
import type { Sender, Senders } from '../trace/senders.js';
import type { RunClock } from './run-clock.js';

/** What it costs to send on each link, as the timeline changes it. Calls are in time order. */
export class LinkCosts {
  /** By the sender's index. A stranger's is zero. */
  private readonly costs: Float64Array;
  /** The next one is last. */
  private readonly changes: TimelineEntry[];

  constructor(
    plan: Plan,
    private readonly senders: Senders,
    private readonly clock: RunClock,
  ) {
    this.costs = new Float64Array(senders.count);
    for (const { index, ends } of plan.links)
      this.set(
        index,
        ends.map(({ values }) => values),
      );
    this.changes = plan.timeline.filter(({ action }) => action.type === 'set-link').reverse();
  }

  of({ index }: Sender, timeMs: number): number {
    if (this.changes.length > 0) this.advanceTo(this.clock.sinceZero(timeMs));
    return this.costs[index] ?? 0;
  }

  private advanceTo(atMs: number): void {
    while ((this.changes.at(-1)?.atMs ?? Infinity) <= atMs) {
      const action = this.changes.pop()?.action;
      if (action?.type === 'set-link') this.set(action.link, action.ends);
    }
  }

  private set(link: number, ends: readonly Partial<LinkValues>[]): void {
    for (const [position, { index }] of this.senders.on(link).entries()) {
      const cost = ends[position]?.cost;
      if (cost !== undefined) this.costs[index] = cost;
    }
  }
}
