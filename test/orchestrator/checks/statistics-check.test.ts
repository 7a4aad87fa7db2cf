import { expect, it } from 'vitest';
import { Judge } from '../../../orchestrator/checks/judge.js';
import { plan } from '../lab/labs.js';

const FACTS = {
  endMs: 2000,
  captureDrops: 0,
  socketDrops: 0,
  agentFaults: [],
  tableDifferences: [],
  execs: [],
};

it('bounds the duplicates of a set, and names where most of them are', () => {
  const judge = new Judge(
    plan(`
nodes: { a: host, b: host, c: host }
links: [[a, b, c]]
timeline:
  - { at: 0s, send: { flow: x, set: all, host: a, to: b, rate: 1pps, for: 1s } }
  - { at: 0s, send: { flow: y, set: all, host: a, to: c, rate: 1pps, for: 1s } }
expect:
  - statistics: { flows: all, max-duplicates: 3 }
  - statistics: { flows: all, max-duplicates: 2 }
  - statistics: { flows: all, host: b, max-duplicates: 1 }
`),
  );
  judge.timeZero(0);
  for (const [flow, copies] of [2, 3].entries()) {
    const stamp = { flow, sequence: 0, sentAtMs: 0 };
    judge.sent(stamp);
    for (let copy = 0; copy < copies; copy++) judge.received(flow + 1, stamp, 1);
  }
  const { checks } = judge.conclude(FACTS);
  expect(checks.slice(0, 3).map(({ passed }) => passed)).toEqual([true, false, true]);
  expect(checks[1].observed).toContain('3 duplicates, mean delay 1ms\nworst: y at c, 2 duplicates');
});
