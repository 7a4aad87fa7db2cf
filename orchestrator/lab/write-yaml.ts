/**
 * Writes a lab with one line for each node, link, action and check. Every run pays for this, and the
 * library's general writer is many times slower on a large lab.
 */
import { unicodeEscape } from './words.js';

/** Maps keyed by names are `Map`s, since an object would reorder numeric keys. */
export type Writable =
  | string
  | number
  | boolean
  | null
  | readonly Writable[]
  | ReadonlyMap<string, Writable>
  | { readonly [key: string]: Writable | undefined };

const PLAIN = /^\w([\w ./%-]*[\w.%])?$/;
/** Plain text that some YAML readers take for something else. */
const NOT_TEXT =
  /^(true|false|yes|no|on|off|y|n|null|[\d_]+\.?[\d_]*(e-?\d+)?|0[xob]\w+|\d+-\d+-\d+)$/i;

export function writeYaml(sections: Readonly<Record<string, Writable | undefined>>): string {
  const parts = entriesOf(sections).map(([key, value]) => {
    const lines = linesOf(value).map((line) => `\n  ${line}`);
    return lines.length > 0 ? `\n${key}:${lines.join('')}\n` : `${key}: ${inline(value)}\n`;
  });
  return parts.join('');
}

function linesOf(value: Writable): string[] {
  if (value === null || typeof value !== 'object') return [];
  if (Array.isArray(value)) return value.map((item) => `- ${inline(item)}`);
  return entriesOf(value).map(([key, item]) => `${inline(key)}: ${inline(item)}`);
}

function inline(value: Writable): string {
  if (typeof value === 'string') {
    if (PLAIN.test(value) && !NOT_TEXT.test(value)) return value;
    return JSON.stringify(value).replace(/[\p{Cc}\p{Cf}\u2028\u2029\ufffe\uffff]/gu, unicodeEscape);
  }
  if (value === null || typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  const pairs = linesOf(value);
  return pairs.length === 0 ? '{}' : `{ ${pairs.join(', ')} }`;
}

function entriesOf(map: Exclude<Writable, string | number | boolean | null>): [string, Writable][] {
  return map instanceof Map
    ? [...map]
    : Object.entries(map).filter(([, item]) => item !== undefined);
}
