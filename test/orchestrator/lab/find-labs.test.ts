import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../../orchestrator/errors.js';
import { findLabs } from '../../../orchestrator/lab/find-labs.js';

const root = mkdtempSync(join(tmpdir(), 'labs-'));
afterAll(() => rmSync(root, { recursive: true }));

const LABS = ['a/lab.yaml', 'a/z.yml', 'b.yaml', 'c/d/e.YAML'];
const OTHERS = [
  'notes/read.md',
  '.git/x.yaml',
  'node_modules/x.yaml',
  'runs/one/lab.yaml',
  'runs/one/result.json',
  'runs/cut/lab.yaml',
  'runs/cut/events.jsonl',
];
for (const file of [...OTHERS, ...LABS.toReversed()]) {
  mkdirSync(dirname(join(root, file)), { recursive: true });
  writeFileSync(join(root, file), '');
}
symlinkSync(root, join(root, 'c/loop'));

describe('finding labs', () => {
  it('searches a folder in sorted order, past runs, hidden folders, packages and loops', () => {
    expect(findLabs([root])).toEqual(LABS.map((file) => join(root, file)));
  });

  it('keeps files as they were given', () => {
    expect(findLabs(['z.txt', './a.yaml'])).toEqual(['z.txt', './a.yaml']);
  });

  it('takes the lab of a run folder that is named itself', () => {
    expect(findLabs([join(root, 'runs/one')])).toEqual([join(root, 'runs/one/lab.yaml')]);
  });

  it('refuses a folder with no lab', () => {
    expect(() => findLabs([join(root, 'notes')])).toThrow(InputError);
  });
});
