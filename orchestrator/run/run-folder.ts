import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf, InputError, messageOf, shortageOf } from '../errors.js';
import { writeWhole } from '../write-whole.js';

/** Makes `parent/NAME`, or `parent/NAME-2` and so on when that is taken. */
export function createNewFolder(parent: string, name: string): string {
  const base = join(parent, asFolderName(name));
  return creating(base, () => {
    mkdirSync(dirname(base), { recursive: true });
    for (let attempt = 1; ; attempt++) {
      const path = attempt === 1 ? base : `${base}-${attempt}`;
      try {
        mkdirSync(path);
        return path;
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
      }
    }
  });
}

/** Where a run goes when nobody says. */
export function createDefaultFolder(labName: string): string {
  return createNewFolder('runs', `${labName}-${timeForFolderName(new Date())}`);
}

export function asFolderName(name: string): string {
  return name.replace(/[^\p{L}\p{N}_-]+/gu, '_').replace(/^-/, '_');
}

/** Takes the folder that `--out` names, which may exist so long as it holds no earlier run. */
export function claimFolder(path: string): string {
  const isTaken = creating(path, () => {
    mkdirSync(path, { recursive: true });
    if (readdirSync(path).some((name) => RUN_FILE_NAMES.includes(name))) return true;
    // Of two runs that start at once, only one can make this file.
    writeFileSync(join(path, RUN_FILES.lab), '', { flag: 'wx' });
    return false;
  });
  if (!isTaken) return path;
  throw new InputError(
    `${path} already holds files of a run, which are never overwritten. Choose another --out.`,
  );
}

/** Takes the folder that `--out` names for several runs, which must not mix with earlier ones. */
export function claimEmptyFolder(path: string): string {
  const names = creating(path, () => {
    mkdirSync(path, { recursive: true });
    return readdirSync(path);
  });
  if (names.length === 0) return path;
  throw new InputError(`${path} is not empty, and nothing is overwritten. Choose another --out.`);
}

/** After a run that could not even start, frees its folder for the next try. */
export function releaseIfUnused(folder: string): void {
  if (existsSync(join(folder, RUN_FILES.events))) return;
  for (const name of RUN_FILE_NAMES) rmSync(join(folder, name), { force: true });
  removeIfEmpty(folder);
}

export function removeIfEmpty(folder: string): void {
  if (readdirSync(folder).length === 0 && resolve(folder) !== process.cwd()) rmdirSync(folder);
}

export const RUN_FILES = {
  lab: 'lab.yaml',
  trace: 'trace.pcapng',
  events: 'events.jsonl',
  state: 'state.json',
  junit: 'junit.xml',
  result: 'result.json',
  history: 'history.json',
  report: 'report.html',
} as const;

const RUN_FILE_NAMES: readonly string[] = Object.values(RUN_FILES);

export function writeJson(path: string, value: unknown): void {
  writeWhole(path, `${JSON.stringify(value, undefined, 2)}\n`);
}

/** Such as `20261221T113722Z`, which sorts by time and is a valid name on any system. */
export function timeForFolderName(date: Date): string {
  return date.toISOString().replace(/[-:]|\.\d+/g, '');
}

function creating<Result>(path: string, create: () => Result): Result {
  try {
    return create();
  } catch (error) {
    const problem = `Cannot make the run folder ${path}`;
    const message = `${problem} (${messageOf(error)}). Choose one with --out.`;
    throw shortageOf(error, problem) ?? new InputError(message, { cause: error });
  }
}
