import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import {
  bind,
  mountsThatCreate,
  withPrivateMounts,
} from '../../orchestrator/programs/routers/private-mounts.js';
import { scratch } from '../support/testbed.js';

it('mounts over folders that the machine lacks, and hides nothing beside them', async () => {
  const [machine, ours] = [scratch(), scratch()];
  mkdirSync(join(machine, 'var'));
  writeFileSync(join(machine, 'var/file'), 'file ');
  writeFileSync(join(machine, 'above'), 'link');
  symlinkSync('../above', join(machine, 'var/link'));
  const missing = ['var/run/daemon', 'var/lib/daemon'].map((path) => join(machine, path));

  const mounts = [...mountsThatCreate(missing, ours), ...missing.map((path) => bind(ours, path))];
  const script = 'cd "$0/var" && touch run/daemon/pid lib/daemon/state && cat file link';
  const command = withPrivateMounts(mounts, ['sh', '-c', script, machine]);
  const { stdout } = await execa('unshare', ['--user', '--map-root-user', ...command]);

  expect(stdout).toBe('file link');
  expect(readdirSync(ours)).toEqual(expect.arrayContaining(['pid', 'state']));
  rmSync(ours, { recursive: true });
  expect(readdirSync(machine, { recursive: true }).sort()).toEqual([
    'above',
    'var',
    'var/file',
    'var/link',
  ]);
});
