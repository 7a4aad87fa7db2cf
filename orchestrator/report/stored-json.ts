/** Reads a JSON file that some release wrote, and that anyone may have touched since. */
import { readFileSync } from 'node:fs';
import type { z } from 'zod';
import { InputError, messageOf } from '../errors.js';
import { reading } from '../lab/read-text.js';
import { printable } from './text.js';

/** An editor or a Windows shell may have saved it again, in UTF-16 or with a byte-order mark. */
export function parseJson(path: string): unknown {
  const bytes = reading(path, () => readFileSync(path));
  const start = bytes.subarray(0, 2).toString('hex');
  const wide = /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-16le';
  try {
    const encoding = /^(fffe|feff|00|..00)/.test(start) ? wide : 'utf-8';
    return JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (cause) {
    const reason = printable(messageOf(cause));
    throw new InputError(`${path}: this is damaged, or not JSON (${reason}).`, { cause });
  }
}

/** The data is kept as it is, since a parsed copy would lack a name such as `__proto__`. */
export function assertFits<Shape>(
  schema: z.ZodType<Shape>,
  json: unknown,
  path: string,
): asserts json is Shape {
  const detail = misfitOf(schema, json);
  if (detail === undefined) return;
  throw new InputError(`${path}: this is damaged, or a later release wrote it (${detail}).`);
}

/** The first place where the data does not fit, and why. */
export function misfitOf(schema: z.ZodType, json: unknown): string | undefined {
  const [issue] = schema.safeParse(json).error?.issues ?? [];
  return issue && printable([issue.path.join('.'), issue.message].filter(Boolean).join(': '));
}
