import { it } from 'vitest';
import { allTopologies, chainLab, settledTrees } from '../support/labs.js';
import { randomTreeLab } from '../support/random-tree-lab.js';
import { cannotMark, run } from '../support/testbed.js';
import { expectWellFormed } from './tshark.js';

const TITLE = '$name passes on both engines, with the same trees, and tshark reads it as we do';

const LABS = [
  // Those for exploring show nothing new, and `explore.test.ts` has them.
  ...allTopologies()
    .filter(({ name }) => !name.startsWith('explore'))
    .map(({ path, ...rest }) => ({ ...rest, lab: path })),
  { name: 'a random graph', lab: randomTreeLab(1) },
  {
    name: 'fragmented Registers',
    lab: chainLab({ send: { size: 1500 }, protocols: { pim: { rp: 'r2' } } }),
  },
];

async function passesOnBothEngines({ lab, isLong }, { expect, skip }) {
  const sim = await run(lab, { engine: 'sim' });
  expect(sim.failures).toEqual([]);
  await expectWellFormed(sim, expect);
  if (isLong) return;
  const kernel = await run(lab);
  skip(cannotMark(kernel), 'only root may rewrite packets here');
  expect(kernel.failures).toEqual([]);
  expect(kernel.result.drops.capture).toBe(0);
  expect(settledTrees(kernel.result)).toEqual(settledTrees(sim.result));
  await expectWellFormed(kernel, expect);
}

it.concurrent.for(LABS.filter(({ isBusy }) => !isBusy))(TITLE, passesOnBothEngines);
it.for(LABS.filter(({ isBusy }) => isBusy))(TITLE, passesOnBothEngines);
