import type { AgentEvent } from '../../agents/core/ports.js';
import type { Appointment, TimerQueue } from '../engines/timer-queue.js';
import { Pace } from '../interruption.js';
import type { Plan } from '../lab/plan.js';
import { indexesByName } from '../report/history/actions.js';
import type { TableChanges } from '../report/history/tables.js';
import type { LabNode } from './lab-node.js';

/** Lets a burst of changes end, and keeps out of the way of the agents that are making them. */
const SETTLE_MS = 10;

/**
 * After a reading comes a rest in proportion to its rows and to the time that the run has lasted.
 * The rows read then grow with the logarithm of a run's length, which need not be known.
 */
const REST = { rows: 12_000, headStartMs: 10_000, rowsPerNode: 4 } as const;

/** All nodes are read each time that the run has lasted this much longer, for unannounced changes. */
const ROUND = { growth: 0.5, leastMs: 1000 } as const;

/** Reads the nodes' tables for the report, soon after their agents tell of a change. */
export class TableReadings {
  private readonly indexes: ReturnType<typeof indexesByName>;
  private readonly changed = new Set<number>();
  private startMs = Infinity;
  private restUntilMs = 0;
  private next: Appointment | undefined;

  constructor(
    plan: Plan,
    private readonly timers: TimerQueue,
    private readonly nodes: ReadonlyMap<number, LabNode>,
    private readonly tables: TableChanges,
  ) {
    this.indexes = indexesByName(plan.nodes);
  }

  /** Call just before time zero, so that the first reading holds up no action. */
  async start(signal: AbortSignal): Promise<void> {
    this.startMs = this.timers.nowMs();
    const pace = new Pace();
    for (const index of this.nodes.keys()) {
      if (pace.isTurnDue) await pace.giveTurn();
      if (signal.aborted) return;
      this.read(index);
    }
    this.scheduleRound();
  }

  /** Any node may feel what happens to a link. */
  follow({ node, link }: AgentEvent): void {
    if (this.startMs === Infinity) return;
    const index = this.indexes.get(node);
    if (index !== undefined) this.expect([index]);
    else if (link !== undefined) this.expect(this.nodes.keys());
  }

  private scheduleRound(): void {
    const nowMs = this.timers.nowMs();
    this.timers.at(nowMs + Math.max(ROUND.leastMs, (nowMs - this.startMs) * ROUND.growth), () => {
      this.expect(this.nodes.keys());
      this.scheduleRound();
    });
  }

  private expect(indexes: Iterable<number>): void {
    if (this.tables.isFull) return;
    for (const index of indexes) this.changed.add(index);
    if (this.next?.run) return;
    this.next = this.timers.at(this.timers.nowMs() + SETTLE_MS, () => this.readChanged());
  }

  /** Each node takes a turn of its own, so that packets do not wait for all of them. */
  private readChanged(): void {
    const nowMs = this.timers.nowMs();
    if (nowMs < this.restUntilMs) {
      this.next = this.timers.at(this.restUntilMs, () => this.readChanged());
      return;
    }
    for (const index of this.changed) this.timers.at(nowMs, () => this.read(index));
    this.changed.clear();
  }

  private read(index: number): void {
    this.nodes.get(index)?.peekAtTables?.((tables) => {
      const nowMs = this.timers.nowMs();
      const rows = this.tables.add(index, nowMs, tables) + REST.rowsPerNode;
      const restMs = (rows * (nowMs - this.startMs + REST.headStartMs)) / REST.rows;
      this.restUntilMs = Math.max(this.restUntilMs, nowMs) + restMs;
    });
  }
}
