import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, InputError, messageOf, shortageOf } from '../errors.js';
import { LIMITS } from './limits.js';
import { Problems } from './problems.js';

const REASONS: ReadonlyMap<string | undefined, string> = new Map([
  ['ENOENT', 'no such file or folder'],
  ['ENOTDIR', 'no such file or folder'],
  ['EACCES', 'permission to read it is denied'],
]);

/** Decodes a file that is not UTF-16, or gives nothing to have it read as UTF-8. */
export type OtherEncoding = (bytes: Buffer) => string | undefined;

/** Reads a file in UTF-8 or UTF-16. Messages call it `noun`. */
export function readText(path: string, noun = 'lab', otherEncoding?: OtherEncoding): string {
  const bytes = readBytes(path, noun);
  // YAML 1.2 section 5.2: a byte-order mark, or the zeros of the first character, tell the encoding.
  const start = bytes.subarray(0, 4).toString('hex');
  if (/^(0000|fffe0000|..000000)/.test(start)) {
    throw new InputError(`${path}: this is UTF-32 or not text at all; save the ${noun} as UTF-8`);
  }
  if (/^(fffe|..00)/.test(start)) return decodeUtf16(path, noun, bytes, 'utf-16le');
  if (/^(feff|00)/.test(start)) return decodeUtf16(path, noun, bytes, 'utf-16be');
  if (bytes.includes(0))
    throw new InputError(`${path}: this is a binary file, and a ${noun} is text`);

  const other = otherEncoding?.(bytes);
  if (other !== undefined) return other;
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return text;
  const shown = withPlainLineEnds(text);
  return new Problems(path, shown).stop(
    shown.indexOf('\ufffd'),
    `this character is in an encoding other than UTF-8, perhaps Windows-1252; save the ${noun} as UTF-8`,
  );
}

/** Also drops a byte-order mark. */
export function withPlainLineEnds(text: string): string {
  return text.replace(/^\ufeff+/, '').replace(/\r{1,2}\n|\r/g, '\n');
}

export function unreadable(path: string, error: unknown, noun = 'lab'): Error {
  const code = codeOf(error);
  const known = code === 'EISDIR' ? `this is a folder, and a ${noun} is a file` : REASONS.get(code);
  const reason = known ?? `cannot be read: ${messageOf(error)}`;
  return (
    shortageOf(error, `Cannot read ${path}`) ??
    new InputError(`${path}: ${reason}`, { cause: error })
  );
}

/** Reads piece by piece, because a pipe has no size to ask for and may have no end. */
function readBytes(path: string, noun: string): Buffer {
  const pieces: Buffer[] = [];
  const buffer = Buffer.allocUnsafe(65_536);
  let total = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    while (total <= LIMITS.fileBytes) {
      const count = readSync(descriptor, buffer);
      if (count === 0) return Buffer.concat(pieces);
      pieces.push(Buffer.from(buffer.subarray(0, count)));
      total += count;
    }
  } catch (error) {
    throw unreadable(path, error, noun);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw new InputError(`${path}: a ${noun} holds at most ${LIMITS.fileBytes / 2 ** 20} MiB`);
}

function decodeUtf16(
  path: string,
  noun: string,
  bytes: Buffer,
  encoding: 'utf-16le' | 'utf-16be',
): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const message = `${path}: this starts as UTF-16 text and does not go on so; save the ${noun} as UTF-8`;
    throw new InputError(message, { cause });
  }
}

/** Says why, if the file system refuses. */
export function reading<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw unreadable(path, error);
  }
}
