/** Tables as a router prints them: in columns where they fit, and otherwise a paragraph a row. */
import { stringify } from 'yaml';
import type { Json, JsonObject } from '../../agents/core/ports.js';
import { formatTime } from '../../agents/core/units.js';
import { isObject } from '../json.js';
import { inColumns } from '../report/columns.js';
import { printable } from '../report/text.js';
import type { Table } from './choose-tables.js';

const GAP = '  ';
const ABSENT = '-';

/** Those that are empty are left out. */
export function formatTables(tables: readonly Table[], width: number): string[] {
  return tables.flatMap(({ owner, name, content }) => {
    if (isEmpty(content)) return [];
    const isRows = Array.isArray(content) && content.every(isObject);
    const lines = isRows
      ? formatRows(content, width - GAP.length)
      : stringify(content).trimEnd().split('\n');
    return [`${owner} ${name}`, ...lines.map((line) => GAP + printable(line))].join('\n');
  });
}

export function formatRows(rows: readonly JsonObject[], width = Infinity): string[] {
  const keys = [...new Set(rows.flatMap(Object.keys))].filter(
    (key) => key === 'outgoing' || rows.some((row) => !isEmpty(row[key])),
  );
  const cells = [
    keys.map((key) => labelOf(key).toUpperCase()),
    ...rows.map((row) => keys.map((key) => formatValue(key, row[key]))),
  ];
  const lines = inColumns(cells);
  return lines.every((line) => line.length <= width)
    ? lines
    : rows.flatMap((row) => paragraph(row, keys, width));
}

/** It opens with the row's (S, G), or else with its first field. */
function paragraph(row: JsonObject, keys: readonly string[], width: number): string[] {
  const field = (key: string): string => `${labelOf(key)}: ${formatValue(key, row[key])}`;
  const isOfTree = keys.includes('group') && 'source' in row;
  const leading = isOfTree ? ['source', 'group'] : keys.slice(0, 1);
  const lines = [isOfTree ? `(${row.source ?? '*'}, ${row.group})` : leading.map(field).join()];
  for (const key of keys.filter((each) => !leading.includes(each))) {
    if (key !== 'outgoing' && isEmpty(row[key])) continue;
    const longer = `${lines.at(-1)},${GAP}${field(key)}`;
    if (lines.length > 1 && longer.length <= width) lines.splice(-1, 1, longer);
    else lines.push(GAP + field(key));
  }
  return lines;
}

function labelOf(key: string): string {
  return key.replace(/Ms$/, '').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

function formatValue(key: string, value: Json | undefined): string {
  if (isEmpty(value)) return ABSENT;
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'number' && key.endsWith('Ms')) return formatTime(value);
  if (Array.isArray(value)) return value.map((item) => formatValue(key, item)).join(' ');
  if (!isObject(value)) return String(value);
  const fields = Object.entries(value).map(
    ([name, item]) => `${labelOf(name)} ${formatValue(name, item)}`,
  );
  return `(${fields.join(', ')})`;
}

function isEmpty(value: Json | undefined): boolean {
  return (
    value === undefined ||
    value === null ||
    (typeof value === 'object' && Object.keys(value).length === 0)
  );
}
