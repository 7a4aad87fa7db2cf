import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { labFile, run, scratch, testbed } from '../support/testbed.js';

const LAB = chainLab({
  expect: [{ delivery: { flow: 'video', host: 'rx', 'max-delay': '10ms' } }],
});

describe.concurrent('testbed compare', () => {
  it('runs each variant, and reads the same figures back from their folders', async ({
    expect,
  }) => {
    const out = join(scratch(), 'out');
    const flags = ['--engine', 'sim', '--out', out, '--vary', 'links.1.delay=5ms,15ms'];
    const words = ['compare', labFile({ ...LAB, protocols: {} }), '--protocols', 'pim', ...flags];
    const { exitCode, stdout, stderr } = await testbed([...words, '--csv']);
    expect(exitCode).toBe(1);
    expect(stderr).toContain('pim: the RP is "r1"');
    expect(stderr).toContain('pim links.1.delay=15ms: "video reaches rx" did not hold');
    expect(stdout.trim()).toBe(readFileSync(join(out, 'compare.csv'), 'utf8').trim());
    const { runs } = JSON.parse(readFileSync(join(out, 'compare.json'), 'utf8'));
    expect(runs).toMatchObject([
      { verdict: 'pass', meanDelayMs: 5 },
      { verdict: 'fail', meanDelayMs: 15 },
    ]);

    const [stored, again] = await Promise.all([
      testbed(['compare', out, '--json']),
      testbed(words),
    ]);
    expect(JSON.parse(stored.stdout).runs).toEqual(
      runs.map((row) => ({ ...row, name: row.folder })),
    );
    expect(again).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('is not empty') });
  });

  it('runs nothing while one variant has a mistake', async ({ expect }) => {
    const out = join(scratch(), 'out');
    const words = ['compare', labFile(LAB), '--vary', 'links.1.delay=5ms,15', '--out', out];
    const { exitCode, stderr } = await testbed(words);
    expect(stderr).toContain('--vary links.1.delay=15: expected a time');
    expect([exitCode, existsSync(out)]).toEqual([2, false]);
  });

  it("takes state and tree cost from a kernel's tables and trace", async ({ expect }) => {
    const { folder } = await run(chainLab({ link: { cost: 5 }, duration: '1600ms' }));
    const { exitCode, stdout } = await testbed(['compare', folder, '--json']);
    expect(JSON.parse(stdout).runs).toMatchObject([{ peakEntries: 2, treeCost: 7 }]);
    expect(exitCode).toBe(0);
  });
});
