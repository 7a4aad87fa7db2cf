/** Finds a plugin's module and runs it. A message leaves it to the caller to name the plugin. */
import { spawnSync } from 'node:child_process';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { resolve as resolveImport } from 'import-meta-resolve';
import type { Protocol } from '../../agents/core/protocol.js';
import type { Check } from '../api/plugin-types.js';
import { codeOf, InputError, messageOf, shortageOf } from '../errors.js';
import { readPlugin } from './plugin-form.js';
import { asOwnProtocol } from './plugin-protocol.js';
import { describeThrown, siteOf } from './thrown.js';

export interface LoadedPlugin {
  readonly protocols: readonly Protocol[];
  readonly checks: readonly Check[];
}

const LOADING_PROBLEMS: ReadonlyMap<string, string> = new Map([
  ['ERR_REQUIRE_ESM', 'a plugin that is an ES module needs Node 20.19, 22.12 or later'],
  ['ERR_REQUIRE_ASYNC_MODULE', 'a plugin, and what it imports, cannot use top-level await'],
]);

/** Like Node's own modules, a file is read once in a process. */
const loadedByFile = new Map<string, LoadedPlugin>();

/** A path from `directory`, or a package that a module there could import. Gives a real path. */
export function findPlugin(specifier: string, directory: string): string {
  // A live lab is planned again as it goes down, when the file may be gone.
  if (loadedByFile.has(specifier)) return specifier;
  const isPath = /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);
  const file = isPath ? resolve(directory, specifier) : findPackage(specifier, directory);
  if (!isFile(file)) throw new InputError(`there is no file ${file}`);
  return realpathSync(file);
}

export function loadPlugin(file: string): LoadedPlugin {
  const known = loadedByFile.get(file);
  if (known) return known;
  const { protocols, checks } = readPlugin(defaultExportOf(file));
  const loaded = { protocols: protocols.map(asOwnProtocol), checks };
  loadedByFile.set(file, loaded);
  return loaded;
}

function findPackage(name: string, directory: string): string {
  try {
    return fileURLToPath(resolveImport(name, pathToFileURL(join(directory, '/')).href));
  } catch (cause) {
    const remedy = isFile(join(directory, name))
      ? `for the file, write "./${name}"`
      : 'install it there, or start a path with "./"';
    const isMissing = ['ERR_MODULE_NOT_FOUND', 'ERR_INVALID_URL_SCHEME'].includes(
      codeOf(cause) ?? '',
    );
    const problem = `no such package can be imported from ${directory}; ${remedy}`;
    throw new InputError(isMissing ? problem : messageOf(cause), { cause });
  }
}

/** `require` takes ES modules too, and unlike `import` it keeps the reading of a lab synchronous. */
function defaultExportOf(file: string): unknown {
  try {
    const exported = createRequire(file)(file);
    return exported?.default ?? exported;
  } catch (cause) {
    throw (
      shortageOf(cause, `Cannot load ${file}`) ??
      new InputError(whyNotLoaded(file, cause), { cause })
    );
  }
}

function whyNotLoaded(file: string, error: unknown): string {
  if (/\.[cm]?ts$/.test(file) && !Reflect.get(process.features, 'typescript')) {
    return 'this Node cannot run TypeScript; compile the plugin, and name the JavaScript file';
  }
  if (/^Cannot find (package|module) 'mcast-testbed/.test(messageOf(error))) {
    return 'it imports mcast-testbed, which is not installed in its project';
  }
  if (error instanceof SyntaxError && readFileSync(file).subarray(0, 4).includes(0)) {
    return 'it is in UTF-16, which Node cannot run; save it as UTF-8';
  }
  if (error instanceof SyntaxError && !siteOf(error)) {
    // Node gives the line of an ES module's syntax error only as it dies of it, before any code runs.
    error.stack = spawnSync(process.execPath, [file], { encoding: 'utf8', timeout: 10_000 }).stderr;
  }
  return LOADING_PROBLEMS.get(codeOf(error) ?? '') ?? `loading it threw ${describeThrown(error)}`;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
