/**
 * Turns the bundle's chunks into scripts with ready bytecode, for `orchestrator/load-script.ts`.
 * Inside a script's function V8 also knows which names never change, and builds them into hot code.
 */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { type Metafile, transform } from 'esbuild';
import { messageOf } from '../orchestrator/errors.js';
import { filesOf, loadedScript, SCRIPT_PARAMETERS } from '../orchestrator/load-script.js';
import { PACKAGE_ROOT } from '../orchestrator/package-info.js';

/** A script cannot wait for an ES module, so a chunk that needs any other package stays one itself. */
const REQUIRED_PACKAGES = ['koffi'];

/** As esbuild writes it. No export of ours or of a bundled library is ever assigned again. */
const CHUNK_IMPORT = /^import (\{[^}]*\}) from ("\.\/[^"]+");$/gm;
const LATER_IMPORT = /\bimport\((?="\.\/)/g;

export async function precompile({ outputs }: Metafile): Promise<void> {
  const canBeScript = (path: string): boolean =>
    (outputs[path]?.imports ?? []).every(({ path: other, kind, external }) => {
      if (kind === 'dynamic-import') return true;
      return external ? isBuiltin(other) || REQUIRED_PACKAGES.includes(other) : canBeScript(other);
    });
  const chunks = Object.entries(outputs).filter(([path]) => canBeScript(path));
  const names = await Promise.all(chunks.map(([path, { exports }]) => convert(path, exports)));
  await rehearse();
  for (const name of names.flat()) {
    const { script, bytecode } = filesOf(name);
    writeFileSync(bytecode, (loadedScript(name) ?? compileWhole(script)).createCachedData());
  }
}

/** Bytecode takes time to load too, so the scripts of every run get only what a first lab has needed. */
async function rehearse(): Promise<void> {
  const { loadLab } = await import('../orchestrator/api/index.js');
  const out = mkdtempSync(join(tmpdir(), 'testbed-build-'));
  try {
    await loadLab(join(PACKAGE_ROOT, 'topologies/first-tree.yaml')).run({ engine: 'sim', out });
  } finally {
    rmSync(out, { recursive: true });
  }
}

/** Gives the script's name, if one is made. The chunk's own file then leads ES modules to it. */
async function convert(path: string, exports: readonly string[]): Promise<string[]> {
  const [file, name] = [join(PACKAGE_ROOT, path), basename(path)];
  const source = await scriptOf(readFileSync(file, 'utf8'));
  if (source === undefined) return [];
  writeFileSync(filesOf(name).script, source);
  writeFileSync(
    file,
    `import { loadScript } from '../load-script.js';
export const { ${exports.join(', ')} } = loadScript('${name}');\n`,
  );
  return [name];
}

/** Nothing for a chunk with a top-level `await`. Those are entries, which no other chunk imports. */
async function scriptOf(chunk: string): Promise<string | undefined> {
  const plain = chunk
    .replace(/^#!.*/, '')
    .replace(CHUNK_IMPORT, (_, names: string, from: string) => {
      return `const ${names.replaceAll(' as ', ': ')} = require(${from});`;
    })
    .replace(LATER_IMPORT, 'importModule(');
  const define = { 'import.meta.url': 'bundleUrl' };
  try {
    const { code } = await transform(plain, { format: 'cjs', sourcefile: 'chunk.mjs', define });
    return `(function (${SCRIPT_PARAMETERS}) { 'use strict';\n${code}})`;
  } catch (error) {
    if (messageOf(error).includes('Top-level await')) return undefined;
    throw error;
  }
}

/** The flag is put back, because V8 takes bytecode only under the flags that it was written out with. */
function compileWhole(filename: string): Script {
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(filename, 'utf8'), { filename });
  setFlagsFromString('--lazy');
  return script;
}
