const GAP = '  ';

/** A line for each row. Columns from `firstNumeric` on stand to the right, and others to the left. */
export function inColumns(rows: readonly (readonly string[])[], firstNumeric = Infinity): string[] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, cells) => Math.max(widest, cells[column]?.length ?? 0), 0),
  );
  const padded = (cell: string, column: number): string => {
    const width = widths[column] ?? 0;
    return column < firstNumeric ? cell.padEnd(width) : cell.padStart(width);
  };
  return rows.map((cells) => cells.map(padded).join(GAP).trimEnd());
}
