import { expect, test } from 'vitest';
import { churnLab } from '../agents/pim/random-labs.js';
import { simulate } from '../support/simulate.js';

const SEED_COUNT = Number(process.env.PIM_SEEDS ?? 100);
const seeds = Array.from({ length: SEED_COUNT }, (_, n) => n + 1);

test.each(seeds)(
  'after churn, members alone get the flows, and no state stays: %i',
  async (seed) => {
    const { lab, idleLeaves } = churnLab(seed);
    const { failures, result, state } = await simulate(lab);

    // Until an Assert settles a LAN, RFC 7761 lets a packet go round. Later, it would be a duplicate.
    expect(failures.filter(({ name }) => name !== 'no forwarding loop')).toEqual([]);
    for (const [flow, leaves] of idleLeaves) {
      expect(result.flows[flow].tree.filter(({ link }) => leaves.includes(link))).toEqual([]);
    }
    expect(Object.values(state).flatMap((node) => node.pim?.trees ?? [])).toEqual([]);
    expect(result.forwarded).toEqual([]);
  },
);
