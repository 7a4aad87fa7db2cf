export type Cell = string | number | null;

/** RFC 4180. A null is an empty cell. */
export function formatCsv(rows: readonly (readonly Cell[])[]): string {
  return rows.map((cells) => `${cells.map(formatCell).join(',')}\r\n`).join('');
}

function formatCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet runs text that starts so as a formula, quoted or not, unless an apostrophe leads.
  const text = /^(\s*[=+\-@]|[\t\r\n])/.test(cell.normalize('NFKC')) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
