/**
 * Node takes longer to load the testbed's 700 modules one by one than to build a small network.
 * So each file that a process, a thread or a user's import starts from is made to lead into one
 * bundle, whose chunks they share: a plugin gets the very classes that the command uses.
 */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { PACKAGE_ROOT } from '../orchestrator/package-info.js';
import { noticesOf } from './licences.js';
import { precompile } from './precompile.js';

const SOURCE = join(PACKAGE_ROOT, 'orchestrator');
const BUILT = join(PACKAGE_ROOT, 'dist/orchestrator');
const BUNDLE = join(BUILT, 'bundle');

const ENTRIES = [
  'api/index',
  'api/plugin',
  'cli/action',
  'cli/main',
  'engines/kernel/capture-thread',
  'engines/kernel/delay-thread',
  'engines/kernel/traffic-thread',
  'explore/worker',
  'live/lab-main',
  'run/process/node-main',
  'run/user-namespace-runner',
  'sweep/worker',
];

/** Every run loads these. Other libraries stay where npm put them. */
const BUNDLED_LIBRARIES = [
  'commander',
  'fastest-levenshtein',
  'import-meta-resolve',
  'picocolors',
  'yaml',
  'zod',
];

/** A module finds files from its own place in `dist`, wherever its code has gone. */
const keepOwnUrls: Plugin = {
  name: 'keep-own-urls',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const built = join(BUILT, relative(SOURCE, path)).replace(/\.ts$/, '.js');
      const url = `new URL('${specifier(BUNDLE, built)}', import.meta.url).href`;
      const contents = readFileSync(path, 'utf8').replaceAll('import.meta.url', url);
      return { contents, loader: 'ts' };
    });
  },
};

export async function bundleProgram(): Promise<void> {
  const { dependencies } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));
  rmSync(BUNDLE, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: ENTRIES.map((entry) => ({ in: join(SOURCE, `${entry}.ts`), out: nameOf(entry) })),
    outdir: BUNDLE,
    external: Object.keys(dependencies).filter((name) => !BUNDLED_LIBRARIES.includes(name)),
    // yaml's build for Node looks into the environment at every token.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    plugins: [keepOwnUrls],
    bundle: true,
    splitting: true,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
  });
  writeFileSync(join(BUNDLE, 'LICENCES.txt'), noticesOf(metafile));
  for (const entry of ENTRIES) {
    const file = join(BUILT, `${entry}.js`);
    const bundled = specifier(dirname(file), join(BUNDLE, `${nameOf(entry)}.js`));
    writeFileSync(file, `#!/usr/bin/env node\nexport * from '${bundled}';\n`);
  }
  await precompile(metafile);
}

function nameOf(entry: string): string {
  return entry.replaceAll('/', '-');
}

function specifier(folder: string, file: string): string {
  return relative(folder, file).replaceAll(sep, '/');
}
