/** What a study's folder already holds: from an earlier try, or from shards. */
import { cpSync, existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { Pace } from '../interruption.js';
import { reading } from '../lab/read-text.js';
import { VERSION } from '../package-info.js';
import {
  isStudyFolder,
  type RunRecord,
  readRecord,
  removeRecord,
  STUDY_FOLDERS,
  writeRecord,
} from './records.js';
import type { StudyRun } from './runs.js';
import type { Study } from './study.js';

/** The runs still to make. One that ended in an error is tried again, and loses its record. */
export function pendingRuns(study: Study, runs: readonly StudyRun[], folder: string): StudyRun[] {
  const records = runs.map(({ id }) => readRecord(folder, id));
  const isDone = (record: RunRecord | undefined): record is RunRecord =>
    record !== undefined &&
    record.verdict !== 'error' &&
    study.measures.every((measure) => measure in record.measures);
  const pending = runs.filter((_, index) => !isDone(records[index]));
  const foreign = records.find(
    (record) => record && record.verdict !== 'error' && record.testbed !== VERSION,
  );
  if (foreign && pending.length > 0) {
    throw new InputError(
      `${folder} holds runs of release ${foreign.testbed}, and this is ${VERSION}. ` +
        'One table does not mix them: choose another --out.',
    );
  }
  for (const { id } of pending) removeRecord(folder, id);
  return pending;
}

/** Each path is a shard's folder, or a folder that holds several. */
export function findShards(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const shards = [path, ...foldersIn(path)].filter(isStudyFolder);
    if (shards.length > 0) return shards;
    throw new InputError(`${path} is not a study's folder, and holds none.`);
  });
}

/** Copies what the shards hold of these runs. A finished run is never replaced. */
export async function gather(
  runs: readonly StudyRun[],
  shards: readonly string[],
  folder: string,
  signal: AbortSignal,
): Promise<void> {
  const pace = new Pace();
  const others = shards.filter((shard) => realpathSync(shard) !== realpathSync(folder));
  for (const { id } of runs) {
    if (pace.isTurnDue) await pace.giveTurn();
    if (signal.aborted) return;
    let held = readRecord(folder, id);
    for (const shard of others) {
      if (held && held.verdict !== 'error') break;
      const record = readRecord(shard, id);
      if (!record) continue;
      const kept = join(STUDY_FOLDERS.runs, id);
      if (existsSync(join(shard, kept))) {
        cpSync(join(shard, kept), join(folder, kept), { recursive: true });
      }
      writeRecord(folder, record);
      held = record;
    }
  }
}

/** Killed runs leave their folders here. */
export function removeUnfinished(folder: string): void {
  rmSync(join(folder, STUDY_FOLDERS.unfinished), { recursive: true, force: true });
}

function foldersIn(path: string): string[] {
  const names = reading(path, () => readdirSync(path));
  return names.sort().map((name) => join(path, name));
}
