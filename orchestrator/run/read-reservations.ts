import type { Evidence } from '../checks/evidence.js';
import type { Engine } from '../engines/engine.js';
import { itemAt, type Plan } from '../lab/plan.js';

/** Reads traffic control at the moments that the `reserved` checks name. */
export function scheduleReadings(
  plan: Plan,
  engine: Engine,
  timeZeroMs: number,
  evidence: Pick<Evidence, 'reserved'>,
): void {
  for (const check of plan.checks) {
    if (check.type !== 'reserved') continue;
    const { classes } = itemAt(engine.devices, check.from);
    const { interfaces } = itemAt(plan.nodes, check.from);
    const outgoing = interfaces.filter(({ link }) => check.links.includes(link));
    const read = (): number[] => outgoing.flatMap(({ index }) => classes.readRates(index));
    for (const atMs of check.readingsAtMs) {
      engine.timers.at(timeZeroMs + atMs, () => evidence.reserved(check, atMs, read()));
    }
  }
}
