/** The measures of section 4.1 of Shukla, Klinker and Boyer (NPS-EC-94-012), on settled trees. */
import { mean } from '../lists.js';
import type { TreeEdge } from './result.js';

export interface SenderTree {
  readonly host: string;
  /** The group. */
  readonly to: string;
  readonly tree: readonly TreeEdge[];
}

interface LinkUse {
  readonly cost: number;
  readonly senders: Set<string>;
}

/**
 * What must be reserved if at most 1, 2, ... of each group's senders send at once. Each direction
 * of a link costs its own cost for each sender that uses it, up to that many.
 */
export function costBySenders(trees: readonly SenderTree[]): number[] {
  const uses = new Map<string, LinkUse>();
  const sendersByGroup = new Map<string, Set<string>>();
  for (const { host, to, tree } of trees) {
    sendersByGroup.set(to, (sendersByGroup.get(to) ?? new Set<string>()).add(host));
    for (const { from, link, cost } of tree) {
      const key = JSON.stringify([to, from, link]);
      const use = uses.get(key) ?? { cost, senders: new Set<string>() };
      use.senders.add(host);
      uses.set(key, use);
    }
  }
  const most = [...sendersByGroup.values()].reduce((high, { size }) => Math.max(high, size), 0);
  const links = [...uses.values()];
  return Array.from({ length: most }, (_, index) =>
    links.reduce((total, { cost, senders }) => total + Math.min(index + 1, senders.size) * cost, 0),
  );
}

/** Takes each flow's hops to its receivers. Every flow weighs the same, however many it reaches. */
export function meanPathLength(hopsByFlow: readonly (readonly number[])[]): number | null {
  const means = hopsByFlow.filter(({ length }) => length > 0).map(mean);
  return means.length > 0 ? mean(means) : null;
}
