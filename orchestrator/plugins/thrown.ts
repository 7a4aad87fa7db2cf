/** Says where in a user's code an exception came from. */
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../errors.js';

const OUR_FOLDERS = ['../', '../../agents/'].map((path) =>
  fileURLToPath(new URL(path, import.meta.url)),
);
const ZOD_FOLDER = ['', 'node_modules', 'zod', ''].join(sep);

/** A frame of a stack, or the heading that Node puts above a syntax error. */
const PLACE = /^(?:\s+at (?:async )?(?:.*? \()?)?((?:file:\/\/|\/|[A-Z]:\\).*?):(\d+)(?::\d+\)?)?$/;

/** Such as `TypeError: x is not a function (/labs/flood.mjs:12)`. */
export function describeThrown(error: unknown): string {
  const [firstLine] = messageOf(error).split('\n');
  const text = error instanceof Error ? `${error.name}: ${firstLine}` : `"${firstLine}"`;
  return text + siteSuffix(error);
}

/** Ends a phrase, so it starts with a space. */
export function siteSuffix(error: unknown): string {
  const site = siteOf(error);
  return site ? ` (${site.file}:${site.line})` : '';
}

/** The innermost place in the stack that is neither ours nor Node's. */
export function siteOf(error: unknown): { file: string; line: number } | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const frame of stack.split('\n')) {
    const [, where, line] = PLACE.exec(frame) ?? [];
    if (where === undefined) continue;
    const file = where.startsWith('file:') ? fileURLToPath(where) : where;
    const isOurs = OUR_FOLDERS.some((folder) => file.startsWith(folder));
    if (!isOurs && !file.includes(ZOD_FOLDER)) return { file, line: Number(line) };
    // Further out is only whoever called us.
    if (frame.includes(' at loadPlugin ')) break;
  }
  return undefined;
}
