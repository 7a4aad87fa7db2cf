import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { History, TableChange } from '../history/history.js';
import type { SectionProps } from './focus.js';
import { counted, formatMoment, formatValue } from './format.js';
import { Choice, Table } from './parts.js';

export function NodeTables({ page: { history }, focus, refocus }: SectionProps): JSX.Element {
  const { node, timeMs } = focus;
  const readings = history.tables.readingsMs[node] ?? [];
  const readMs = readings.findLast((ms) => ms <= timeMs) ?? readings[0];
  const nextMs = readings.find((ms) => ms > Math.max(timeMs, readMs ?? 0));
  const isDown =
    history.actions.findLast(
      (action) =>
        action.node === node && action.atMs <= timeMs && /^(crash|restart)$/.test(action.type),
    )?.type === 'crash';
  const tables = useMemo(() => tablesAt(history, node, readMs ?? 0), [node, readMs]);
  const choice = useMemo(() => {
    const names = history.nodes.map(({ name }) => name);
    const choose = (index = 0): void => refocus({ node: index });
    return <Choice label="Tables of" options={names} chosen={node} onChoose={choose} />;
  }, [node]);
  const interfaces = history.links.flatMap(({ name, ends }) =>
    ends
      .filter((end) => end.node === node)
      .map((end) => `${end.interface} is on ${name}${end.address ? ` (${end.address})` : ''}`),
  );
  return (
    <section id="tables" tabindex={-1}>
      <h2>Tables</h2>
      <div class="controls">
        {choice}
        <span class="quiet">
          {readMs === undefined ? 'None were read' : `As read at ${formatMoment(readMs)}`}
          {nextMs !== undefined && `; next read at ${formatMoment(nextMs)}`}.{' '}
          {interfaces.join(', ')}.
        </span>
      </div>
      {isDown ? (
        <p>This node has crashed, and holds nothing.</p>
      ) : (
        <div class="tables">{tables}</div>
      )}
      {!isDown && readMs !== undefined && tables.length === 0 && (
        <p>All of its tables are empty.</p>
      )}
    </section>
  );
}

function tablesAt({ tables }: History, node: number, timeMs: number): JSX.Element[] {
  const latest = new Map<string, TableChange>();
  for (const change of tables.changes) {
    if (change.node === node && change.atMs <= timeMs) latest.set(change.table, change);
  }
  return [...latest.values()]
    .filter(({ rowCount }) => rowCount > 0)
    .sort((a, b) => a.table.localeCompare(b.table))
    .map(({ table, rows: numbers, rowCount }) => {
      const rows = numbers.map((number) => tables.rows[number] ?? {});
      const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
      const cut =
        rowCount > rows.length ? `: the first ${rows.length} of ${counted(rowCount, 'row')}` : '';
      const cells = rows.map((row) => columns.map((column) => formatValue(row[column])));
      return <Table caption={table + cut} headings={columns} rows={cells} />;
    });
}
