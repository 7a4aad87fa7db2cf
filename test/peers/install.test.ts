// These tests use the last commit, not the working tree, and they need the npm registry.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { ROOT, readResult, scratch } from '../support/testbed.js';

/** Without what the npm that runs these tests has put there. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD$|NODE_ENV$|VITEST)/.test(name)),
);
const inFolder = (cwd) => execa({ cwd, env, extendEnv: false });

async function freshClone() {
  const folder = scratch();
  await execa('git', ['clone', '--quiet', ROOT, folder]);
  return folder;
}

function expectFirstTreePassed(folder) {
  const [name] = readdirSync(join(folder, 'runs'));
  const passed = { lab: 'first-tree', engine: 'kernel', verdict: 'pass' };
  expect(readResult(join(folder, 'runs', name))).toMatchObject(passed);
}

async function expectInstalledPackageWorks(specifier) {
  const folder = scratch();
  writeFileSync(join(folder, 'package.json'), '{}');
  await inFolder(folder)`npm install --no-audit ${specifier}`;
  await inFolder(folder)`npx --no testbed`;
  expectFirstTreePassed(folder);
  expect(existsSync(join(folder, 'node_modules/mcast-testbed/dist/lab.schema.json'))).toBe(true);
}

it('`npm run testbed` installs, builds and passes on a fresh clone', async () => {
  const clone = await freshClone();
  await inFolder(clone)`npm run testbed`;
  expectFirstTreePassed(clone);
  expect((await inFolder(clone)`git status --porcelain`).stdout).toBe('');
});

it('`npx testbed` passes when installed from `npm pack` of a fresh clone', async () => {
  const clone = await freshClone();
  await inFolder(clone)`npm pack`;
  const archive = readdirSync(clone).find((name) => name.endsWith('.tgz'));
  await expectInstalledPackageWorks(join(clone, archive));
});

it('`npx testbed` passes when installed from a git URL', async () => {
  await expectInstalledPackageWorks(`git+${pathToFileURL(await freshClone())}`);
});
