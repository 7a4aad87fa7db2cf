import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratch, testbed } from '../support/testbed.js';

const page = readFileSync(join(ROOT, 'docs/first-lab.md'), 'utf8');
const [, lab] = /```yaml\n(.*?)```/s.exec(page);
const steps = [...page.matchAll(/^```console\n\$ testbed (.*?)\n(.*?)^```$/gms)];

it('the commands of the first lab print what its page shows', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'line.yaml'), lab);
  expect(steps).not.toEqual([]);
  for (const [, words, shown] of steps) {
    const { stdout, exitCode } = await testbed(words.split(' '), { cwd, stripFinalNewline: false });
    for (const part of shown.split('...\n')) expect(stdout, words).toContain(part);
    expect(exitCode, words).toBe(shown.includes('FAIL') ? 1 : 0);
  }
});
