import { type Address, isMulticast } from '../../agents/core/address.js';
import { type SourceFilter, wantsSource } from '../../agents/core/source-filter.js';
import { lengthMsOf } from '../../agents/traffic/schedule.js';
import { plannedMemberships } from '../lab/membership.js';
import type { Plan, PlannedFlow, Window } from '../lab/plan.js';

/** A time in which a host wants a flow. It is endless on a side with no join or leave. */
export interface Stay extends Window {
  readonly host: number;
}

interface Membership extends Stay {
  readonly filter: SourceFilter;
  untilMs: number;
}

/** Who is to receive each flow, and when, as the timeline has it. */
export class PlannedReceivers {
  private readonly byGroup = new Map<Address, Membership[]>();

  constructor(private readonly plan: Plan) {
    const latest = new Map<string, Membership>();
    for (const { atMs, host, group, filter } of plannedMemberships(plan.timeline)) {
      const key = `${host} ${group}`;
      const before = latest.get(key);
      if (before) before.untilMs = atMs;
      const membership = { host, filter, fromMs: atMs, untilMs: Infinity };
      latest.set(key, membership);
      const memberships = this.byGroup.get(group) ?? [];
      memberships.push(membership);
      this.byGroup.set(group, memberships);
    }
  }

  of(flow: PlannedFlow): Stay[] {
    const { source, destination, startMs } = flow;
    if (!isMulticast(destination)) {
      const hosts = this.plan.nodes.filter(({ address }) => address === destination);
      return hosts.map(({ index }) => ({ host: index, fromMs: -Infinity, untilMs: Infinity }));
    }
    const endMs = startMs + lengthMsOf(flow);
    return (this.byGroup.get(destination) ?? []).filter(
      ({ fromMs, untilMs, filter }) =>
        fromMs < endMs && untilMs > startMs && wantsSource(filter, source),
    );
  }
}
