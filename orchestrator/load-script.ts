/**
 * Runs the bundle's scripts from the bytecode that the build has left beside them, which Node cannot
 * do for ES modules. Without it, or for another release of Node, V8 compiles them as usual.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

/** What a script's one function takes. */
export const SCRIPT_PARAMETERS = 'module, require, importModule, bundleUrl';

const BUNDLE_URL = new URL('./bundle/', import.meta.url).href;
const BUNDLE = fileURLToPath(BUNDLE_URL);
const requirePackage = createRequire(import.meta.url);
const loaded = new Map<string, { readonly script: Script; readonly exports: unknown }>();

/** `name` is that of the chunk that the script stands for. */
export function filesOf(name: string): { script: string; bytecode: string } {
  const stem = BUNDLE + name.replace(/\.js$/, '');
  const { version, platform, arch } = process;
  return { script: `${stem}.script`, bytecode: `${stem}.${version}-${platform}-${arch}` };
}

export function loadScript(name: string): unknown {
  const known = loaded.get(name);
  if (known) return known.exports;
  const { script: filename, bytecode } = filesOf(name);
  const source = readFileSync(filename, 'utf8');
  const script = new Script(source, { filename, cachedData: readIfThere(bytecode) });
  const module = { exports: {} };
  script.runInThisContext()(module, requireFromScript, importFromScript, BUNDLE_URL);
  loaded.set(name, { script, exports: module.exports });
  return module.exports;
}

export function loadedScript(name: string): Script | undefined {
  return loaded.get(name)?.script;
}

function requireFromScript(specifier: string): unknown {
  return specifier.startsWith('./') ? loadScript(specifier.slice(2)) : requirePackage(specifier);
}

function importFromScript(specifier: string): Promise<unknown> {
  return import(new URL(specifier, BUNDLE_URL).href);
}

function readIfThere(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}
