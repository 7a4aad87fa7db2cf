import { dirname } from 'node:path';
import { it } from 'vitest';
import { allTopologies } from '../support/labs.js';
import { cannotMark, run } from '../support/testbed.js';

/** The peer suite runs all of them. */
const ONE_OF_EACH_FOLDER = new Map(
  allTopologies()
    .filter(({ isLong, isBusy }) => !isLong && !isBusy)
    .map((lab) => [dirname(lab.name), lab]),
).values();

it.concurrent.for([...ONE_OF_EACH_FOLDER])(
  '$name passes on the kernel',
  async ({ path }, { expect, skip }) => {
    const outcome = await run(path);
    skip(cannotMark(outcome), 'only root may rewrite packets here');
    expect(outcome.failures).toEqual([]);
  },
);
