import { readFileSync } from 'node:fs';
import { describe, it } from 'vitest';
import { allTopologies, settledTrees } from '../support/labs.js';
import { simulate } from '../support/simulate.js';
import { cannotMark, run } from '../support/testbed.js';

const TITLE = '$name passes, with the same trees on both engines';

async function passesOnBothEngines({ path, isLong }, { expect, skip }) {
  const sim = await simulate(readFileSync(path, 'utf8'));
  expect(sim.failures).toEqual([]);
  if (isLong) return;
  const kernel = await run(path, { engine: 'kernel' });
  skip(cannotMark(kernel), 'only root may rewrite packets here');
  expect(kernel.failures).toEqual([]);
  expect(settledTrees(kernel.result)).toEqual(settledTrees(sim.result));
}

describe('every lab in topologies/', () => {
  const labs = allTopologies();
  it.concurrent.for(labs.filter(({ isBusy }) => !isBusy))(TITLE, passesOnBothEngines);
  it.for(labs.filter(({ isBusy }) => isBusy))(TITLE, passesOnBothEngines);
});
