/** Stored files, which an editor or a Windows shell may have saved again, in UTF-16 or with a mark. */
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { LIMITS } from '../lab/limits.js';
import { reading, unreadable } from '../lab/read-text.js';

export function readStoredText(path: string): string {
  const bytes = readStored(path);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new InputError(`${path}: this is damaged, or neither UTF-8 nor UTF-16.`, { cause });
  }
}

/** The lines of a file of any length. */
export async function* storedLines(path: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  try {
    for await (const chunk of createReadStream(path)) {
      decoder ??= new TextDecoder(encodingOf(chunk));
      const [first, ...others] = decoder.decode(chunk, { stream: true }).split(/[\r\n]+/);
      const lines = [rest + first, ...others];
      rest = lines.pop() ?? '';
      yield* lines;
      if (rest.length > LIMITS.fileBytes) throw new Error('one of its lines is over 16 MiB');
    }
  } catch (error) {
    throw unreadable(path, error, 'log');
  }
  yield rest;
}

function readStored(path: string): Buffer {
  const status = reading(path, () => statSync(path));
  if (!status.isFile()) throw new InputError(`${path}: this is not an ordinary file.`);
  if (status.size > LIMITS.storedBytes) {
    const limit = `${LIMITS.storedBytes / 2 ** 20} MiB`;
    throw new InputError(`${path}: a stored result holds at most ${limit}.`);
  }
  return reading(path, () => readFileSync(path));
}

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  if (/^(feff|00)/.test(start)) return 'utf-16be';
  return /^(fffe|..00)/.test(start) ? 'utf-16le' : 'utf-8';
}
