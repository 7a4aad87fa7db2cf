/** Those of the labs of `test/labs/verdicts.test.ts` that need `ip`, or the whole machine. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { dueTimesMs } from '../../agents/traffic/schedule.js';
import { loadLab } from '../../orchestrator/lab/load.js';
import { ENGINES, ROOT, run } from '../support/testbed.js';

const lab = (name) => join(ROOT, 'test/fixtures/verdicts', `${name}.yaml`);

it('a route added by hand steers PIM', async () => {
  expect((await run(lab('route-added-by-hand'))).failures).toEqual([]);
});

it('4 Gbit on a 1 Gbit link is inconclusive on the kernel, and fails in virtual time', async () => {
  const real = await run(lab('slow-source'));
  expect(real.exitCode).toBe(3);
  expect(real.result.checks[0].observed).toMatch(/sent only \d+ of 1250000 packets \(\d+%\)/);
  const { result, exitCode } = await run(lab('slow-source'), { engine: 'sim' });
  expect(exitCode).toBe(1);
  expect(result.flows.v.receivers.rx.lost / 1_250_000).toBeCloseTo(0.75, 2);
});

it.for(ENGINES)(
  'an outage on %s lasts from one packet of its schedule to another',
  async (engine) => {
    const { result } = await run(lab('bursty-outage'), { engine });
    for (const flow of loadLab(lab('bursty-outage')).flows) {
      const times = [...dueTimesMs(flow)];
      const { outages, longestOutageMs } = result.flows[flow.name].receivers.rx;
      const { startMs, lengthMs, lost } = outages.find((each) => each.lengthMs === longestOutageMs);
      const first = times.findIndex((ms) => ms > startMs - 0.001);
      expect(lengthMs).toBeCloseTo(times[first + lost] - times[first], 2);
    }
  },
);
