/** The times that follow from the settings, and from the variables that a router adopts. */
import type { Query } from './messages.js';
import type { IgmpSettings } from './settings.js';

/** RFC 9776 8.4 allows two response intervals. An older router keeps to the one of RFC 2236 8.4. */
export function groupMembershipIntervalMs(settings: IgmpSettings): number {
  const responseIntervals = settings.version === 3 ? 2 : 1;
  return missedQueriesMs(settings) + responseIntervals * settings.queryResponseIntervalMs;
}

/** RFC 9776 8.5. */
export function otherQuerierPresentIntervalMs(settings: IgmpSettings): number {
  return missedQueriesMs(settings) + settings.queryResponseIntervalMs / 2;
}

/** RFC 9776 8.12 for a version 3 host, and RFC 2236 8.11 for a version 2 host. */
export function olderQuerierPresentIntervalMs(settings: IgmpSettings, query: Query): number {
  if (settings.version === 2) return settings.v1RouterPresentTimeoutMs;
  // RFC 9776 7.2.1: a version 1 query carries no time, and stands for a fixed one.
  const maxResponseMs = query.version === 1 ? settings.v1ReportDelayMs : query.maxResponseMs;
  return missedQueriesMs(settings) + 10 * maxResponseMs;
}

/** RFC 9776 8.13. */
export function olderHostPresentIntervalMs(settings: IgmpSettings): number {
  return missedQueriesMs(settings) + settings.queryResponseIntervalMs;
}

function missedQueriesMs({ robustness, queryIntervalMs }: IgmpSettings): number {
  return robustness * queryIntervalMs;
}
