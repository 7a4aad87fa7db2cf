/** Makes the one script and the one style sheet that every `report.html` holds. */
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { PACKAGE_ROOT } from '../orchestrator/package-info.js';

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
  const used = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/[^/]+/.exec(path) ?? []);
  appendFileSync(join(PACKAGE_ROOT, BUNDLE, 'main.js'), noticesOf(new Set(used)));
}

/** The libraries' licences ask that each copy carry them. Paragraphs that they share stand once. */
function noticesOf(folders: ReadonlySet<string>): string {
  const holdersByTerms = new Map<string, string[]>();
  for (const folder of folders) {
    const text = readFileSync(join(PACKAGE_ROOT, folder, 'LICENSE'), 'utf8');
    const start = text.indexOf('Permission');
    const holder = `${folder.split('/').at(-1)}: ${text.slice(0, start).replace(/\s+/g, ' ')}`;
    const terms = text.slice(start);
    holdersByTerms.set(terms, [...(holdersByTerms.get(terms) ?? []), holder]);
  }
  const notices = [...holdersByTerms].map(([terms, holders]) => [...holders, terms].join('\n'));
  return `/*\n${notices.join('\n')}*/\n`;
}
