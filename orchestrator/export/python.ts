import type { Writable } from '../lab/write-yaml.js';

/** A literal on one line, all in ASCII, so that it reads the same whatever the file's encoding. */
export function pythonLiteral(value: Writable): string {
  if (typeof value === 'string') return `'${value.replace(/[^ -~]|['\\]/gu, escaped)}'`;
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'number') return String(value);
  if (value === null) return 'None';
  if (Array.isArray(value)) return `[${value.map(pythonLiteral).join(', ')}]`;
  return `{${pairsOf(value).join(', ')}}`;
}

/** A list of dictionaries, with a line for each key. */
export function pythonRecords(records: readonly Writable[]): string {
  const blocks = records.map((record) => `    {${pairsOf(record).join(',\n     ')}},\n`);
  return `[\n${blocks.join('')}]`;
}

function pairsOf(map: Writable): string[] {
  const entries: [string, Writable | undefined][] =
    map instanceof Map ? [...map] : Object.entries(map ?? {});
  return entries.flatMap(([key, value]) =>
    value === undefined ? [] : `${pythonLiteral(key)}: ${pythonLiteral(value)}`,
  );
}

function escaped(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  if (character === "'" || character === '\\') return `\\${character}`;
  const [letter, digits] = code > 0xffff ? ['U', 8] : ['u', 4];
  return `\\${letter}${code.toString(16).padStart(digits, '0')}`;
}
