/** Reads a JSON file that some release wrote, and that anyone may have touched since. */
import type { z } from 'zod';
import { InputError, messageOf } from '../errors.js';
import { readStoredText } from './stored-text.js';
import { printable } from './text.js';

export function parseJson(path: string): unknown {
  const text = readStoredText(path);
  try {
    return JSON.parse(text);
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
