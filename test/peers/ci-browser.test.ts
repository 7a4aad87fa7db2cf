/** Which browser `.ci/run` installs and the tests use. Scripts stand in for apt, npm and the browsers. */
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { findChromium } from '../support/find-chromium.js';
import { ROOT, scratch } from '../support/testbed.js';

function folderWith(scripts) {
  const folder = scratch();
  for (const [name, text] of Object.entries(scripts)) {
    writeFileSync(join(folder, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  }
  return folder;
}

it.each([
  ['a package', 'printf "Package: chromium\\nVersion: 1\\n"', true],
  ['only a name for the snap', '', false],
  ['unknown', 'exit 100', false],
])('.ci/run installs chromium only if it is a package: it is %s', async (_, show, isInstalled) => {
  const scripts = { 'apt-cache': show, 'apt-get': 'echo "$@"', sudo: 'exec "$@"', npm: '' };
  const env = { PATH: `${folderWith(scripts)}:${process.env.PATH}` };
  const { stdout } = await execa(join(ROOT, '.ci/run'), { env });
  expect(stdout).toContain('tshark');
  expect(stdout.includes('chromium')).toBe(isInstalled);
});

it('the tests pass over a snap', () => {
  const snaps = folderWith({ snap: '', 'chromium-browser': 'exec /snap/bin/chromium "$@"' });
  symlinkSync('snap', join(snaps, 'chromium'));
  const chrome = folderWith({ 'google-chrome': '' });
  expect(findChromium([snaps, chrome])).toBe(join(chrome, 'google-chrome'));
  expect(() => findChromium([snaps])).toThrow('not as a snap');
});
