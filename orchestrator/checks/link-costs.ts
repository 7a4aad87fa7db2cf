import { itemAt, type Plan, type TimelineEntry } from '../lab/plan.js';
import type { Sender } from '../trace/senders.js';
import type { RunClock } from './run-clock.js';

/** What it costs to send on each link, as the timeline changes it. Calls are in time order. */
export class LinkCosts {
  /** For each link, by node. */
  private readonly costs: readonly Map<number | undefined, number>[];
  /** The next one is last. */
  private readonly changes: TimelineEntry[];

  constructor(
    private readonly plan: Plan,
    private readonly clock: RunClock,
  ) {
    this.costs = plan.links.map(
      ({ ends }) => new Map(ends.map(({ node, values }) => [node, values.cost])),
    );
    this.changes = plan.timeline.filter(({ action }) => action.type === 'set-link').reverse();
  }

  of({ link, node }: Sender, timeMs: number): number {
    if (this.changes.length > 0) this.advanceTo(this.clock.sinceZero(timeMs));
    return this.costs[link]?.get(node) ?? 0;
  }

  private advanceTo(atMs: number): void {
    while ((this.changes.at(-1)?.atMs ?? Infinity) <= atMs) {
      const action = this.changes.pop()?.action;
      if (action?.type !== 'set-link') continue;
      for (const [position, { node }] of itemAt(this.plan.links, action.link).ends.entries()) {
        const cost = action.ends[position]?.cost;
        if (cost !== undefined) itemAt(this.costs, action.link).set(node, cost);
      }
    }
  }
}
