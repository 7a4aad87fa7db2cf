import type { Plan, PlannedExec, PlannedFlow, TimelineEntry } from './plan.js';

/** What a longer timeline changes in the plan of a lab that is already running. */
export interface Amendment {
  /** These two go on from the ends of the plan's lists. */
  readonly flows: readonly PlannedFlow[];
  readonly execs: readonly PlannedExec[];
  readonly added: readonly TimelineEntry[];
  /** Entries that were derived from the whole timeline, and no longer follow from it. */
  readonly dropped: readonly TimelineEntry[];
}

/** What should have come before `fromMs`, such as a registration made ahead of time, comes then. */
export function amendmentBetween(before: Plan, after: Plan, fromMs: number): Amendment {
  return {
    flows: after.flows.slice(before.flows.length),
    execs: after.execs.slice(before.execs.length),
    added: without(after.timeline, before.timeline).map(({ atMs, action }) => {
      return { atMs: Math.max(atMs, fromMs), action };
    }),
    dropped: without(before.timeline, after.timeline),
  };
}

/** Each of `others` takes away one entry that is equal to it. */
function without(
  entries: readonly TimelineEntry[],
  others: readonly TimelineEntry[],
): TimelineEntry[] {
  const counts = new Map<string, number>();
  for (const other of others) {
    const key = JSON.stringify(other);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return entries.filter((entry) => {
    const key = JSON.stringify(entry);
    const count = counts.get(key) ?? 0;
    counts.set(key, count - 1);
    return count <= 0;
  });
}
