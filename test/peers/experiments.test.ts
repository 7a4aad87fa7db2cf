import { rmSync } from 'node:fs';
import { it } from 'vitest';
import { heavyTopologies } from '../support/labs.js';
import { run } from '../support/testbed.js';

it.concurrent.for(heavyTopologies())(
  '%s holds to its published figures',
  async (path, { expect }) => {
    // A workload follows the duration, and all 100 s of the large model are for the benchmark.
    const flags = path.endsWith('rfc2490/large.yaml') ? ['--set', 'duration=3s'] : [];
    const { failures, folder } = await run(path, { engine: 'sim', flags });
    rmSync(folder, { recursive: true, force: true });
    expect(failures).toEqual([]);
  },
);
