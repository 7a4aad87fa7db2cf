import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { scratch } from './testbed.js';

/** A release of each distribution that has FRR 10. */
const SUITES = { Debian: 'trixie', Ubuntu: 'resolute' };

/**
 * Unpacks FRR 10 beside the libraries that it needs, and installs nothing. Gives a folder for PATH
 * whose programs start its daemons with those.
 */
export async function unpackFrr10() {
  const root = scratch();
  for (const archive of await download('frr')) await execa('dpkg', ['-x', archive, root]);
  const libraries = readdirSync(join(root, 'usr/lib'))
    .map((name) => join(root, 'usr/lib', name))
    .find((folder) => existsSync(join(folder, 'libc.so.6')));
  const loader = readdirSync(libraries).find((name) => name.startsWith('ld-linux'));
  const start = `"${libraries}/${loader}" --library-path "${libraries}:${libraries}/frr"`;
  const programs = scratch();
  for (const name of ['mgmtd', 'zebra', 'ospfd', 'pimd']) {
    const script = `#!/bin/sh\nexec ${start} "${root}/usr/lib/frr/${name}" "$@"\n`;
    writeFileSync(join(programs, name), script, { mode: 0o755 });
  }
  return programs;
}

/** The package and all that it depends on, through an apt whose lists and state are its own. */
async function download(name) {
  const folder = scratch();
  for (const part of ['lists/partial', 'archives/partial', 'none']) {
    mkdirSync(join(folder, part), { recursive: true });
  }
  writeFileSync(join(folder, 'status'), '');
  writeFileSync(join(folder, 'sources.list'), await sourceLine());
  const settings = `
    Dir::Etc { SourceList "${folder}/sources.list"; SourceParts "${folder}/none"; };
    Dir::State { Lists "${folder}/lists"; status "${folder}/status"; };
    Dir::Cache "${folder}";
    Dir::Log "${folder}";
#clear APT::Update;
`;
  writeFileSync(join(folder, 'apt.conf'), settings);
  const apt = (...words) => execa('apt-get', ['-c', join(folder, 'apt.conf'), '-qq', ...words]);
  await apt('update');
  await apt('install', '--download-only', '--no-install-recommends', name);
  return readdirSync(join(folder, 'archives'))
    .filter((file) => file.endsWith('.deb'))
    .map((file) => join(folder, 'archives', file));
}

/** That release, on the mirror that this machine already uses. */
async function sourceLine() {
  for (const [label, suite] of Object.entries(SUITES)) {
    const words = ['indextargets', '--format', '$(REPO_URI)', `Label: ${label}`];
    const [mirror] = (await execa('apt-get', words, { lines: true })).stdout;
    const keys = `/usr/share/keyrings/${label.toLowerCase()}-archive-keyring.gpg`;
    if (mirror) return `deb [signed-by=${keys}] ${mirror} ${suite} main\n`;
  }
  throw new Error('These tests need Debian or Ubuntu, after `apt-get update`.');
}
