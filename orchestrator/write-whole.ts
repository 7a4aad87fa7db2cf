import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { InputError, messageOf, shortageOf } from './errors.js';

/** A reader finds the new file whole, or what was there before, even if the writer fails or dies. */
export function writeWhole(path: string, text: string): void {
  const partial = `${path}.partial`;
  try {
    writeFileSync(partial, text);
    renameSync(partial, path);
  } catch (cause) {
    discard(partial);
    const problem = `Cannot write ${path}`;
    const [reason] = messageOf(cause).split(',');
    throw (
      shortageOf(cause, problem) ??
      new InputError(`${problem} (${reason}). Choose another place with --out.`, { cause })
    );
  }
}

function discard(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // What kept it from being written is the error to report.
  }
}
