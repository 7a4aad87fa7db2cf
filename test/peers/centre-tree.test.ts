import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'vitest';
import { centreTreeLab, leftOver } from '../support/centre-tree-lab.js';
import { run } from '../support/testbed.js';
import { expectWellFormed } from './tshark.js';

it.concurrent.for([
  ['in a random order', 1],
  ['all at once', 3],
])(
  'on the kernel, with joins %s, each packet arrives once and no state stays',
  async ([, seed], { expect }) => {
    const kernel = await run(centreTreeLab(seed));
    expect(kernel.failures).toEqual([]);
    expect(kernel.result.forwarded).toEqual([]);
    const state = JSON.parse(readFileSync(join(kernel.folder, 'state.json'), 'utf8'));
    expect(leftOver(state)).toEqual([]);
    await expectWellFormed(kernel, expect);
  },
);
