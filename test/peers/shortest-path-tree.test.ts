import { describe, it } from 'vitest';
import { randomTreeLab } from '../support/random-tree-lab.js';
import { simulate } from '../support/simulate.js';
import { run } from '../support/testbed.js';

const seeds = (count) => Array.from({ length: count }, (_, index) => index + 1);

describe('on a random graph, the flow moves to the reverse shortest-path tree with no loss', () => {
  // Several labs of this size at once make the agents late on two processors.
  it.for(seeds(8))('on the kernel, with seed %i', async (seed, { expect }) => {
    expect((await run(randomTreeLab(seed))).failures).toEqual([]);
  });

  it.for(seeds(40))('in virtual time, with seed %i and no duplicate', async (seed, { expect }) => {
    const { failures, result } = await simulate(randomTreeLab(seed));
    expect(failures).toEqual([]);
    for (const receiver of Object.values(result.flows.video.receivers)) {
      expect(receiver.duplicates).toBe(0);
    }
  });
});
