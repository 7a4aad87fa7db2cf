import { join } from 'node:path';
import { execa } from 'execa';
import { it } from 'vitest';
import { dvmrpTreeLab } from '../support/dvmrp-tree-lab.js';
import { chainLab } from '../support/labs.js';
import { ROOT, run, scratch } from '../support/testbed.js';

it.concurrent('DVMRP keeps to the reverse shortest-path tree on the kernel, through faults', async ({
  expect,
}) => {
  expect((await run(dvmrpTreeLab(1))).failures).toEqual([]);
});

it.concurrent("DVMRP delivers the first packet on the draft's timers, in a process for each node", async ({
  expect,
}) => {
  const lab = chainLab({
    isolation: 'process',
    protocols: { dvmrp: {} },
    expect: [{ delivery: { flow: 'video', host: 'rx', 'min-received': 100 } }],
  });
  expect((await run(lab)).failures).toEqual([]);
});

it.concurrent('DVMRP prunes and grafts under testbed agent', async ({ expect }) => {
  const scenario = [
    process.execPath,
    join(ROOT, 'test/support/dvmrp-agent-scenario.js'),
    scratch(),
  ];
  const { stdout } = await execa('unshare', ['--user', '--map-root-user', '--net', ...scenario]);
  const { types, exitCodes } = JSON.parse(stdout);
  expect(types).toContain('prune-grafted');
  expect(exitCodes).toEqual([0, 0]);
});
