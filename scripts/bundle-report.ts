/** Makes the one script and the one style sheet that every `report.html` holds. */
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { PACKAGE_ROOT } from '../orchestrator/package-info.js';
import { noticesOf } from './licences.js';

const SOURCE = 'orchestrator/report/browser';
const BUNDLE = 'dist/orchestrator/report/bundle';

export async function bundleReport(): Promise<void> {
  const { metafile } = await build({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: [`${SOURCE}/main.tsx`, `${SOURCE}/style.css`],
    outdir: BUNDLE,
    // esbuild ignores a tsconfig.json inside node_modules, where npm may build the package.
    jsx: 'automatic',
    jsxImportSource: 'preact',
    bundle: true,
    minify: true,
    metafile: true,
    target: 'es2022',
  });
  appendFileSync(join(PACKAGE_ROOT, BUNDLE, 'main.js'), `/*\n${noticesOf(metafile)}*/\n`);
}
