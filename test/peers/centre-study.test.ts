import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaNode } from 'execa';
import { expect, it } from 'vitest';
import { ROOT, scratch } from '../support/testbed.js';

it('repeats the evaluation of centre trees with one seed, to its table and plots', async () => {
  const out = scratch();
  const main = join(ROOT, 'dist/scripts/centre-study/main.js');
  const { stdout } = await execaNode(main, ['--seeds', '1', '--out', out]);
  expect(stdout).toMatch(/^\| Cost with 1 sending, centre over source( \| -?\d\.\d\d){5} \|$/m);
  const rows = readFileSync(join(out, 'interactions.csv'), 'utf8').trim().split('\n');
  expect(rows).toHaveLength(1 + 2 * (5 + 1 + 1));
  const plots = readdirSync(out).filter((name) => name.endsWith('.svg'));
  expect(plots).toEqual(readdirSync(join(ROOT, 'docs/centre-tree-results')));
});
