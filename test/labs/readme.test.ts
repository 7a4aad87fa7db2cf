import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratch, testbed } from '../support/testbed.js';

const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
const [, lab] = /```yaml\n(.*?)```/s.exec(readme);
// `install.test.ts` has the bare `npm run testbed`, and `command-line.test.ts` has `doctor`.
const commands = [...readme.matchAll(/npm run testbed "?--"? (?!doctor)([^`\n]*)/g)].map(
  ([, words]) => words,
);

it('the README quotes a `--` that flags follow, since PowerShell drops a bare one', () => {
  expect(commands).toContain('--engine sim');
  expect(readme).not.toMatch(/npm run \S+ -- [^`\n]*--/);
});

it.concurrent.for(commands)('the README’s `testbed %s` passes', async (words, { expect }) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'detour.yaml'), lab);
  const { exitCode, stdout } = await testbed(words.split(' '), { cwd });
  expect(exitCode, stdout).toBe(0);
});
