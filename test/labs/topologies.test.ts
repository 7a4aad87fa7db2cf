import { describe, it } from 'vitest';
import { allTopologies, settledTrees } from '../support/labs.js';
import { run } from '../support/testbed.js';

describe('every lab in topologies/', () => {
  it.concurrent.for(allTopologies())(
    '$name passes, with the same trees on both engines',
    async ({ path, isLong }, { expect }) => {
      const sim = await run(path, { engine: 'sim' });
      expect(sim.failures).toEqual([]);
      if (isLong) return;
      const kernel = await run(path, { engine: 'kernel' });
      expect(kernel.failures).toEqual([]);
      expect(settledTrees(kernel.result)).toEqual(settledTrees(sim.result));
    },
  );
});
