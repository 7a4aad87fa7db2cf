import { indexesByName } from '../history/actions.js';
import type { History } from '../history/history.js';
import type { Delivery, RunPage } from './page-data.js';
import type { ReportedResult } from './reported-result.js';

export function runPage(
  whole: ReportedResult,
  history: Pick<History, 'nodes' | 'flows'>,
): Omit<RunPage, 'history'> {
  const { lab, description, engine, seed, verdict, timeZero, durationMs, checks, warnings } = whole;
  const result = {
    lab,
    description,
    engine,
    seed,
    verdict,
    timeZero,
    durationMs,
    checks,
    warnings,
  };
  const flows = new Map(Object.entries(whole.flows));
  const nodes = indexesByName(history.nodes);
  const deliveries = history.flows.map(({ name }): Delivery => {
    const { sent = 0, receivers = {} } = flows.get(name) ?? {};
    return {
      sent,
      receivers: Object.entries(receivers).flatMap(([hostName, receiver]) => {
        const { received, lost, duplicates, delay, joins, leaves } = receiver;
        const host = nodes.get(hostName);
        if (host === undefined) return [];
        return {
          host,
          received,
          lost,
          duplicates,
          meanDelayMs: delay?.meanMs,
          maxDelayMs: delay?.maxMs,
          stays: joins.map(({ atMs }, index) => [atMs, leaves[index]?.atMs ?? durationMs]),
        };
      }),
    };
  });
  return { kind: 'run', title: lab, result, deliveries };
}
