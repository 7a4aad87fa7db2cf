import { describe, expect, test } from 'vitest';
import { churnLab } from '../support/churn-lab.js';
import { CHURNED } from '../support/churned-protocols.js';
import { simulate } from '../support/simulate.js';

describe.each(Object.entries(CHURNED))('%s', (_, protocol) => {
  const length = Number(process.env.CHURN_SEEDS ?? protocol.seeds);

  test.each(Array.from({ length }, (_, n) => n + 1))(
    'after churn, members alone get the flows, and no state stays: %i',
    async (seed) => {
      const { lab, idleLeaves } = churnLab(protocol, seed);
      const { failures, result, state } = await simulate(lab);

      expect(failures.filter(({ name }) => !protocol.excused?.includes(name))).toEqual([]);
      for (const [flow, leaves] of idleLeaves) {
        expect(result.flows[flow].tree.filter(({ link }) => leaves.includes(link))).toEqual([]);
      }
      expect(Object.values(state).flatMap(protocol.flowState)).toEqual([]);
      expect(result.forwarded).toEqual([]);
    },
  );
});
