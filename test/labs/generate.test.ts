import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { GENERATE_REQUEST } from '../../orchestrator/generate/generate.js';
import { run, scratch, testbed } from '../support/testbed.js';

describe.concurrent('testbed generate', () => {
  it('writes a lab that passes, and that its first line repeats', async ({ expect }) => {
    const { stdout } = await testbed('generate ring --max-cost 9 --senders 2 --seed 4'.split(' '));
    const again = await testbed(stdout.split('\n')[0].split(' ').slice(2));
    expect(again.stdout).toBe(stdout);
    const lab = join(scratch(), 'ring.yaml');
    writeFileSync(lab, stdout);
    const { failures, result } = await run(lab, { engine: 'sim' });
    expect([failures, result.seed]).toEqual([[], 4]);
  });

  it("has a flag for each key of a study's request", async ({ expect }) => {
    const { stdout } = await testbed(['generate', '--help']);
    const flags = [...stdout.matchAll(/^ {2}--(\S+)/gm)].map(([, flag]) => flag);
    const keys = GENERATE_REQUEST.options.flatMap(({ shape }) => Object.keys(shape));
    expect(new Set([...flags, 'shape'])).toEqual(new Set([...keys, 'seed']));
  });

  it('writes nothing of a lab that its protocol could not run', async ({ expect }) => {
    expect(await testbed('generate waxman --traffic --protocol dvmrp'.split(' '))).toMatchObject({
      exitCode: 2,
      stdout: '',
      stderr: expect.stringContaining('to DVMRP 32 is unreachable'),
    });
  });
});
