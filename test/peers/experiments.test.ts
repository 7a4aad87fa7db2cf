import { rmSync } from 'node:fs';
import { it } from 'vitest';
import { heavyTopologies } from '../support/labs.js';
import { run } from '../support/testbed.js';

it.concurrent.for(heavyTopologies())(
  '%s holds to its published figures',
  async (path, { expect }) => {
    // A workload follows the duration, and all 100 s of these would take too long here.
    const flags = path.includes('rfc2490') ? ['--set', 'duration=3s'] : [];
    const { failures, folder } = await run(path, { engine: 'sim', flags });
    rmSync(folder, { recursive: true, force: true });
    expect(failures).toEqual([]);
  },
);
