import { it } from 'vitest';
import { dvmrpTreeLab } from '../support/dvmrp-tree-lab.js';
import { chainLab } from '../support/labs.js';
import { run } from '../support/testbed.js';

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
