import type { Json, JsonObject } from '../../../agents/core/ports.js';
import type { RunClock } from '../../checks/run-clock.js';
import { isObject } from '../../json.js';
import type { Plan } from '../../lab/plan.js';
import type { TableChange, TableHistory } from './history.js';

const MAX_ROWS_PER_TABLE = 100;
/** About the characters of JSON that the changes may take, and that their parts take. */
const BUDGET = 2_500_000;
const WEIGHT = { change: 80, rowNumber: 5, reading: 8 } as const;

/** Columns that count time down or up. They would be stale, and make every reading a change. */
const CLOCK_COLUMNS: ReadonlySet<string> = new Set(['expiresInMs', 'remainingMs', 'age']);

interface NodeState {
  readonly readingsMs: number[];
  /** A summary of each table as last read. */
  readonly held: Map<string, string>;
}

/** Each node's tables over time, kept as changes. Times are on the trace's clock. */
export class TableChanges {
  private readonly rows: JsonObject[] = [];
  private readonly rowNumbers = new Map<string, number>();
  private readonly changes: TableChange[] = [];
  private readonly nodes = new Map<number, NodeState>();
  private weight = 0;

  get isFull(): boolean {
    return this.weight > BUDGET;
  }

  /** Takes a node's part of `state.json`, and gives the number of rows in it. */
  add(node: number, timeMs: number, protocols: JsonObject): number {
    if (this.isFull) return 0;
    const state: NodeState = this.nodes.get(node) ?? { readingsMs: [], held: new Map() };
    this.nodes.set(node, state);
    state.readingsMs.push(timeMs);
    this.weight += WEIGHT.reading;
    let total = 0;
    for (const [table, all] of tablesIn(protocols)) {
      total += all.length;
      if (all.length === 0 && !state.held.has(table)) continue;
      const rows = all.slice(0, MAX_ROWS_PER_TABLE).map((row) => this.numberOf(row));
      const reserved = table.endsWith(' reservations') ? reservedIn(all) : undefined;
      const summary = `${all.length} ${rows} ${reserved}`;
      if (state.held.get(table) === summary) continue;
      state.held.set(table, summary);
      this.changes.push({ atMs: timeMs, node, table, rows, rowCount: all.length, reserved });
      this.weight += WEIGHT.change + WEIGHT.rowNumber * rows.length;
    }
    return total;
  }

  history({ nodes }: Plan, clock: RunClock): TableHistory {
    // The first reading is made just before time zero.
    const sinceZero = (ms: number): number => Math.max(0, clock.sinceZero(ms));
    return {
      rows: this.rows,
      changes: this.changes.map((change) => ({ ...change, atMs: sinceZero(change.atMs) })),
      readingsMs: nodes.map(({ index }) =>
        (this.nodes.get(index)?.readingsMs ?? []).map(sinceZero),
      ),
    };
  }

  omissions(): string[] {
    const note =
      'Tables and reservations outgrew their share of the report, and stay as last read. ' +
      'state.json has those at the end.';
    return this.isFull ? [note] : [];
  }

  private numberOf(whole: JsonObject): number {
    const row: Record<string, Json | undefined> = {};
    for (const column in whole) if (!CLOCK_COLUMNS.has(column)) row[column] = whole[column];
    const text = JSON.stringify(row);
    const known = this.rowNumbers.get(text);
    if (known !== undefined) return known;
    this.rowNumbers.set(text, this.rows.length);
    this.weight += text.length;
    // A copy, since an agent may go on to change what its row refers to.
    return this.rows.push(JSON.parse(text)) - 1;
  }
}

function* tablesIn(protocols: JsonObject): Generator<[string, JsonObject[]]> {
  for (const [protocol, tables] of Object.entries(protocols)) {
    if (!isObject(tables)) continue;
    for (const [name, rows] of Object.entries(tables)) {
      if (Array.isArray(rows)) yield [`${protocol} ${name}`, rows.filter(isObject)];
    }
  }
}

function reservedIn(rows: readonly JsonObject[]): [string, number][] {
  const totals = new Map<string, number>();
  for (const { interface: name, bytesPerSecond, bitsPerSecond = 0 } of rows) {
    const rate = Number(bytesPerSecond ?? Number(bitsPerSecond) / 8);
    if (typeof name === 'string' && rate > 0) totals.set(name, (totals.get(name) ?? 0) + rate);
  }
  return [...totals];
}
