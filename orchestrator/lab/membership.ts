import { NOT_A_MEMBER, type SourceFilter } from '../../agents/core/source-filter.js';
import type { MembershipAction } from './plan.js';

/**
 * What a host wants of a group after a `join` or a `leave`. An action on the whole group replaces
 * the filter; one that names sources turns just those on or off.
 */
export function filterAfter(before: SourceFilter, action: MembershipAction): SourceFilter {
  const isJoin = action.type === 'join';
  if (action.sources.length === 0) {
    return isJoin ? { mode: 'exclude', sources: new Set(action.excluded) } : NOT_A_MEMBER;
  }
  const sources = new Set(before.sources);
  for (const source of action.sources) {
    if (isJoin === (before.mode === 'include')) sources.add(source);
    else sources.delete(source);
  }
  return { mode: before.mode, sources };
}
