import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { reading } from './read-text.js';

/** What a run folder holds beside its `lab.yaml`, even when the run was cut short. */
const RUN_FILES = ['result.json', 'events.jsonl', 'trace.pcapng'];

/** Files as given, and for each folder the labs in and below it, in sorted order. */
export function findLabs(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    if (!isFolder(path)) return [path];
    const labs = labsIn(path, new Set());
    if (labs.length > 0) return labs;
    throw new InputError(`${path}: this folder holds no lab; a lab is a .yaml or .yml file`);
  });
}

/** `visited` ends a loop of symbolic links. A run folder counts only when it was asked for. */
function labsIn(folder: string, visited: Set<string>): string[] {
  const names = reading(folder, () => readdirSync(folder)).sort();
  const isRunFolder = names.includes('lab.yaml') && RUN_FILES.some((name) => names.includes(name));
  const realPath = realpathSync(folder);
  if (visited.has(realPath) || (isRunFolder && visited.size > 0)) return [];
  visited.add(realPath);
  return names.flatMap((name) => {
    const path = join(folder, name);
    if (name.startsWith('.') || name === 'node_modules') return [];
    if (isFolder(path)) return labsIn(path, visited);
    return /\.ya?ml$/i.test(name) ? [path] : [];
  });
}

/** What cannot be looked at counts as a file, and loading it says why. */
function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
