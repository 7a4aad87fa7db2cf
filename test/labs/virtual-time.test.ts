import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { FIRST_TREE, labFile, run } from '../support/testbed.js';

const NOISY = chainLab({ link: { delay: '5ms', jitter: '3ms', loss: '5%', rate: '1Mbit' } });
const traceOf = ({ folder }) => readFileSync(join(folder, 'trace.pcapng'));
const simulate = (lab, ...flags) => run(lab, { engine: 'sim', flags });

describe.concurrent('virtual time', () => {
  it('gives the same trace for the same seed, and another for another', async ({ expect }) => {
    const path = labFile(NOISY);
    const runs = await Promise.all(['7', '7', '8'].map((seed) => simulate(path, '--seed', seed)));
    const [first, again, other] = runs.map(traceOf);
    expect(first.equals(again)).toBe(true);
    expect(first.equals(other)).toBe(false);
  });

  it('repeats a run from its folder’s lab.yaml, overrides included', async ({ expect }) => {
    const first = await simulate(NOISY, '--seed', '9', '--set', 'links.r1-r2.loss=20%');
    const again = await simulate(join(first.folder, 'lab.yaml'));
    expect(traceOf(again).equals(traceOf(first))).toBe(true);
    expect(again.result.flows).toEqual(first.result.flows);
  });

  it('needs no native module, where the kernel engine does', async ({ expect }) => {
    const env = { NODE_OPTIONS: '--no-addons' };
    expect((await run(FIRST_TREE, { engine: 'sim', env })).exitCode).toBe(0);
    expect((await run(FIRST_TREE, { engine: 'kernel', env })).exitCode).toBe(3);
  });
});
