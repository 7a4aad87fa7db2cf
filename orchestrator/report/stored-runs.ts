/** Reads the results of finished runs, whichever release wrote them. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { reading } from '../lab/read-text.js';
import { RUN_FILES } from '../run/run-folder.js';
import { MEASURED_RESULT } from './measures.js';
import { misfitOf, parseJson } from './stored-json.js';

const STORED_RESULT = z.object({
  format: z.literal(1),
  lab: z.string(),
  engine: z.string(),
  seed: z.number(),
  verdict: z.enum(['pass', 'fail', 'inconclusive', 'interrupted']),
  ...MEASURED_RESULT.shape,
});

const LATER_FORMAT = z.object({ format: z.number().gt(1) });

export type StoredResult = z.output<typeof STORED_RESULT>;

/** The runs that a path names: a run folder, its `result.json`, or a folder of run folders. */
export function findRuns(path: string): string[] {
  if (!isFolder(path)) return basename(path) === RUN_FILES.result ? [dirname(path)] : [];
  if (isRun(path)) return [path];
  const inside = reading(path, () => readdirSync(path))
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .map((name) => join(path, name))
    .filter(isRun);
  if (inside.length > 0) return inside;
  throw new InputError(
    `${path} is not a run folder: neither it nor a folder in it has a ${RUN_FILES.result}.`,
  );
}

export function readResult(folder: string): StoredResult {
  const path = join(folder, RUN_FILES.result);
  if (!existsSync(path)) {
    throw new InputError(`${folder} has no ${RUN_FILES.result}: its run has not come to an end.`);
  }
  const json = parseJson(path);
  if (isStoredResult(json)) return json;
  if (LATER_FORMAT.safeParse(json).success) {
    throw new InputError(`${path}: a later release of the testbed wrote this; upgrade to read it.`);
  }
  const detail = misfitOf(STORED_RESULT, json);
  throw new InputError(`${path}: this is not the result of a run (${detail}).`);
}

/** The data is kept as it is, since a parsed copy would lack a flow or a host called `__proto__`. */
function isStoredResult(json: unknown): json is StoredResult {
  return STORED_RESULT.safeParse(json).success;
}

function isRun(folder: string): boolean {
  return [RUN_FILES.result, RUN_FILES.events].some((name) => existsSync(join(folder, name)));
}

function isFolder(path: string): boolean {
  return reading(path, () => statSync(path)).isDirectory();
}
