/**
 * Turns the bundle's chunks into scripts with ready bytecode, for `orchestrator/load-script.ts`.
 * Inside a script's function V8 also knows which names never change, and builds them into hot code.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { type Metafile, transform } from 'esbuild';
import { messageOf } from '../orchestrator/errors.js';
import { filesOf, SCRIPT_PARAMETERS } from '../orchestrator/load-script.js';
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
  await Promise.all(chunks.map(([path, { exports }]) => convert(path, exports)));
}

/** The chunk's own file is left as the way to the script from ES modules. */
async function convert(path: string, exports: readonly string[]): Promise<void> {
  const [file, name] = [join(PACKAGE_ROOT, path), basename(path)];
  const { script, bytecode } = filesOf(name);
  const source = await scriptOf(readFileSync(file, 'utf8'));
  if (source === undefined) return;
  writeFileSync(script, source);
  writeFileSync(bytecode, bytecodeOf(source, script));
  writeFileSync(
    file,
    `import { loadScript } from '../load-script.js';
export const { ${exports.join(', ')} } = loadScript('${name}');\n`,
  );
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

/** Of every function. V8 takes it only with the flags that stand when it is written out. */
function bytecodeOf(source: string, filename: string): Buffer {
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  return script.createCachedData();
}
