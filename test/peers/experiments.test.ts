import { rmSync } from 'node:fs';
import { it } from 'vitest';
import { heavyTopologies } from '../support/labs.js';
import { run } from '../support/testbed.js';

it.concurrent.for(heavyTopologies())(
  '%s holds to its published figures',
  async (path, { expect }) => {
    const { failures, folder } = await run(path, { engine: 'sim' });
    rmSync(folder, { recursive: true, force: true });
    expect(failures).toEqual([]);
  },
);
