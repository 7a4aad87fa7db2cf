import type { Address } from './address.js';

/** The sources of a group that are wanted (RFC 9776 3.2). */
export interface SourceFilter {
  readonly mode: 'include' | 'exclude';
  readonly sources: ReadonlySet<Address>;
}

export const NOT_A_MEMBER: SourceFilter = { mode: 'include', sources: new Set() };
export const ANY_SOURCE: SourceFilter = { mode: 'exclude', sources: new Set() };

export function isMember(filter: SourceFilter): boolean {
  return filter.mode === 'exclude' || filter.sources.size > 0;
}

export function wantsSource(filter: SourceFilter, source: Address): boolean {
  return filter.sources.has(source) === (filter.mode === 'include');
}

export function isSameFilter(a: SourceFilter, b: SourceFilter): boolean {
  if (a.mode !== b.mode || a.sources.size !== b.sources.size) return false;
  return [...a.sources].every((source) => b.sources.has(source));
}
