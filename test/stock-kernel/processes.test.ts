import { expect, it } from 'vitest';
import { agentScenario, expectAgentsWorked } from '../support/agent-checks.js';
import { crashLab } from '../support/crash-lab.js';
import { onStockKernel, runOnStockKernel } from '../support/stock-kernel.js';

it("a node's process takes over mroute, also from the one that was killed", async () => {
  const [{ failures, result }] = await runOnStockKernel([crashLab(25, 5)]);
  expect(failures).toEqual([]);
  expect(result.backends.forwarding).toBe('mroute');
});

it('testbed agent routes by mroute', async () => {
  const { stdout, stderr } = await onStockKernel(agentScenario());
  expect(stdout, stderr).not.toBe('');
  const seen = expectAgentsWorked(stdout, expect);
  expect(seen.a.events[0]).toMatchObject({ type: 'started', forwarding: 'mroute' });
});
