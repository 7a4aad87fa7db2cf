import { join } from 'node:path';
import { expect, it } from 'vitest';
import { expectPoliced, policingLab } from '../support/policing-lab.js';
import { runOnStockKernel } from '../support/stock-kernel.js';
import { ROOT } from '../support/testbed.js';

it('RSVP runs over mroute, and act_police polices its classes', async () => {
  const examples = ['link-failure', 'router-restart', 'plain-router', 'killer-reservation'];
  const [alone, shared, ...others] = await runOnStockKernel([
    policingLab(),
    policingLab({ isShared: true }),
    ...examples.map((name) => join(ROOT, `topologies/rsvp/${name}.yaml`)),
  ]);
  expectPoliced(alone, expect);
  expectPoliced(shared, expect, { isShared: true });
  expect(alone.result.backends).toMatchObject({ forwarding: 'mroute', policing: 'act_police' });
  expect(others.flatMap(({ failures }) => failures)).toEqual([]);
});
