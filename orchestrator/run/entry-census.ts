import { isMulticast } from '../../agents/core/address.js';
import type { Engine, EngineName } from '../engines/engine.js';
import { itemAt, type Plan, type PlannedNode } from '../lab/plan.js';

/** Reading a kernel's tables holds up its agents, so it is done seldom. */
const MAX_READINGS = 20;
const MIN_INTERVAL_MS = 250;

/** Counts the forwarding entries of all routers together, as their data planes hold them. */
export class EntryCensus {
  /** Absent until the first reading, and for good where a router's table cannot be read. */
  peak: number | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly engine: Engine,
    private readonly isUp: (node: number) => boolean,
  ) {}

  /** In the middles of equal parts of the run, away from the round times at which labs act. */
  schedule(engineName: EngineName, timeZeroMs: number): void {
    const { nodes, flows, durationMs } = this.plan;
    const routers = nodes.filter(({ kind }) => kind === 'router');
    if (engineName === 'kernel' && !routers.every(isInThisProcess)) return;
    if (!flows.some(({ destination }) => isMulticast(destination))) return;
    const count = Math.min(MAX_READINGS, Math.ceil(durationMs / MIN_INTERVAL_MS));
    for (let part = 0; part < count; part++) {
      const atMs = ((part + 0.5) / count) * durationMs;
      this.engine.timers.at(timeZeroMs + atMs, () => this.read(routers));
    }
  }

  private read(routers: readonly PlannedNode[]): void {
    const total = routers
      .filter(({ index }) => this.isUp(index))
      .map(({ index }) => itemAt(this.engine.devices, index).forwarding)
      .reduce((sum, table) => sum + (table.countEntries?.() ?? table.readBack().length), 0);
    this.peak = Math.max(this.peak ?? 0, total);
  }
}

function isInThisProcess({ isolation, program, container }: PlannedNode): boolean {
  return isolation === 'shared' && !program && !container;
}
