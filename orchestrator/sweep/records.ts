/** A study's folder holds a small file for each finished run. Resuming and merging read only these. */

import { accessSync, constants, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { codeOf, InputError, messageOf, shortageOf } from '../errors.js';
import { readStoredText } from '../report/stored-text.js';
import { writeJson } from '../run/run-folder.js';
import { MEASURED } from './measures.js';

export const STUDY_FOLDERS = {
  records: 'records',
  runs: 'runs',
  unfinished: 'unfinished',
  slurm: 'slurm',
} as const;

/** Users store it, so fields may be added but never changed. */
export const RUN_RECORD = z.object({
  format: z.literal(1),
  id: z.string(),
  point: z.record(z.string(), z.string()),
  seed: z.number(),
  /** The release that made the run. */
  testbed: z.string(),
  verdict: z.enum(['pass', 'fail', 'inconclusive', 'error']),
  /** Whose doing an error was. */
  cause: z.enum(['input', 'machine', 'fault']).optional(),
  /** The checks that did not hold, or the error. */
  remarks: z.array(z.string()),
  measures: z.record(z.string(), MEASURED),
});

export type RunRecord = z.output<typeof RUN_RECORD>;

export function isStudyFolder(folder: string): boolean {
  return existsSync(join(folder, STUDY_FOLDERS.records));
}

/** The folder may be new, empty, or a study's. */
export function claimStudyFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    if (readdirSync(folder).length === 0 || isStudyFolder(folder)) {
      const records = join(folder, STUDY_FOLDERS.records);
      mkdirSync(records, { recursive: true });
      for (const path of [folder, records]) accessSync(path, constants.W_OK);
      return;
    }
  } catch (cause) {
    const problem = `Cannot make the study's folder ${folder}`;
    const message = `${problem} (${messageOf(cause)}). Choose one with --out.`;
    throw shortageOf(cause, problem) ?? new InputError(message, { cause });
  }
  throw new InputError(`${folder} is neither empty nor a study's folder. Choose another --out.`);
}

/** Nothing for a record that is absent or cut short, as by a power cut: that run is made again. */
export function readRecord(folder: string, id: string): RunRecord | undefined {
  try {
    return RUN_RECORD.safeParse(JSON.parse(readStoredText(pathOf(folder, id)))).data;
  } catch (error) {
    const code = error instanceof InputError ? codeOf(error.cause) : undefined;
    const isCut = error instanceof SyntaxError || code === 'ERR_ENCODING_INVALID_ENCODED_DATA';
    if (isCut || code === 'ENOENT') return undefined;
    throw error;
  }
}

export function writeRecord(folder: string, record: RunRecord): void {
  writeJson(pathOf(folder, record.id), record);
}

export function removeRecord(folder: string, id: string): void {
  rmSync(pathOf(folder, id), { force: true });
}

function pathOf(folder: string, id: string): string {
  return join(folder, STUDY_FOLDERS.records, `${id}.json`);
}
