/** What joins, leaves and crashes do to the groups that a host wants. */
import { z } from 'zod';
import type { Address } from '../../agents/core/address.js';
import { Memberships } from '../../agents/core/memberships.js';
import { NOT_A_MEMBER, type SourceFilter, wantsSource } from '../../agents/core/source-filter.js';
import type { MembershipAction, PlannedNode, TimelineEntry } from './plan.js';

export type MembershipChange = Omit<MembershipAction, 'host'>;

/** From `atMs` on, this is what a host wants of a group on all its links together. */
export interface PlannedMembership {
  readonly atMs: number;
  readonly host: number;
  readonly group: Address;
  readonly filter: SourceFilter;
}

const LINUX_STACK = z.object({ stack: z.literal('linux'), version: z.number() });

/** With no link named, a join is on the first interface and a leave is on all of them. */
export function applyMembership(memberships: Memberships, change: MembershipChange): void {
  const { type, group, interfaceIndex } = change;
  const isEverywhere = type === 'leave' && interfaceIndex === undefined;
  const indexes = isEverywhere
    ? memberships.ofGroup(group).map((membership) => membership.interfaceIndex)
    : [interfaceIndex ?? 0];
  for (const index of indexes) {
    memberships.set(index, group, filterAfter(memberships.get(index, group), change));
  }
}

/** The sources that the host wants on any of its interfaces. */
export function wantedOf(memberships: Memberships, group: Address): SourceFilter {
  const filters = memberships.ofGroup(group).map(({ filter }) => filter);
  if (filters.length <= 1) return filters[0] ?? NOT_A_MEMBER;
  const mode = filters.some((filter) => filter.mode === 'exclude') ? 'exclude' : 'include';
  const isWanted = (source: Address): boolean => filters.some((each) => wantsSource(each, source));
  const named = filters.flatMap(({ sources }) => [...sources]);
  const sources = named.filter((source) => isWanted(source) === (mode === 'include'));
  return { mode, sources: new Set(sources) };
}

/** One for each join and leave, and one for each group that a host loses by crashing. */
export function plannedMemberships(timeline: readonly TimelineEntry[]): PlannedMembership[] {
  const byHost = new Map<number, Memberships>();
  return timeline.flatMap(({ atMs, action }) => {
    if (action.type === 'crash') {
      const host = action.node;
      const groups = new Set((byHost.get(host)?.all() ?? []).map(({ group }) => group));
      byHost.delete(host);
      return [...groups].map((group) => ({ atMs, host, group, filter: NOT_A_MEMBER }));
    }
    if (action.type !== 'join' && action.type !== 'leave') return [];
    const { host, group } = action;
    const memberships = byHost.get(host) ?? new Memberships();
    byHost.set(host, memberships);
    applyMembership(memberships, action);
    return { atMs, host, group, filter: wantedOf(memberships, group) };
  });
}

/** The IGMP version of a host whose own kernel reports its groups. Nothing for any other node. */
export function linuxIgmpVersion({ kind, protocols }: PlannedNode): number | undefined {
  if (kind !== 'host') return undefined;
  return LINUX_STACK.safeParse(protocols.find(({ key }) => key === 'igmp')?.settings).data?.version;
}

/** An action on the whole group replaces the filter; one that names sources turns just those on or off. */
function filterAfter(before: SourceFilter, change: MembershipChange): SourceFilter {
  const isJoin = change.type === 'join';
  if (change.sources.length === 0) {
    return isJoin ? { mode: 'exclude', sources: new Set(change.excluded) } : NOT_A_MEMBER;
  }
  const sources = new Set(before.sources);
  for (const source of change.sources) {
    if (isJoin === (before.mode === 'include')) sources.add(source);
    else sources.delete(source);
  }
  return { mode: before.mode, sources };
}
