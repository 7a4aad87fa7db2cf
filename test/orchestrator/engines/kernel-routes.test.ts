import { expect, it } from 'vitest';
import { KernelRoutes } from '../../../orchestrator/engines/kernel/kernel-routes.js';
import { NetworkState } from '../../../orchestrator/engines/network-state.js';
import { InterruptedError } from '../../../orchestrator/errors.js';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { chainLab } from '../../support/labs.js';

it('installs the routes of no further node once the lab has been given up', async () => {
  const plan = parseLab(JSON.stringify(chainLab({})), 'lab.yaml');
  const cutOff = new AbortController();
  const served = [];
  const sites = plan.nodes.map(({ index }) => ({
    configure() {
      served.push(index);
      if (index === 1) cutOff.abort();
    },
  }));
  const setup = { plan, network: new NetworkState(plan), isOpenEnded: true, cutOff: cutOff.signal };
  await expect(KernelRoutes.create(setup, sites)).rejects.toThrow(InterruptedError);
  expect(served).toEqual([0, 1]);
});
