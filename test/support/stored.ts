/** What the first release wrote. These folders are never written again: a new format adds its own. */
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch } from './testbed.js';

export const FORMAT_1 = join(ROOT, 'test/fixtures/format-1');
export const STORED_RUN = join(FORMAT_1, 'run');
export const STORED_STUDY = join(FORMAT_1, 'study');

/** A copy that a command may write to, less the files named. */
export function storedCopy(stored, without = []) {
  const folder = join(scratch(), 'stored');
  cpSync(stored, folder, { recursive: true });
  for (const name of without) rmSync(join(folder, name), { recursive: true });
  return folder;
}
