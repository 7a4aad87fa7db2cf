import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ArrivalSchedule } from '../../../orchestrator/engines/sim/arrivals.js';

it('a schedule gives arrivals as a stable sort would, however adding and taking alternate', () => {
  const steps = fc.array(fc.record({ adds: fc.boolean(), timeMs: fc.nat(5) }), { size: 'medium' });
  const property = fc.property(steps, (steps) => {
    const schedule = new ArrivalSchedule();
    const sorted = [];
    for (const { adds, timeMs } of steps) {
      if (adds) {
        const arrival = { dueMs: timeMs, next: undefined };
        schedule.add(arrival);
        sorted.push(arrival);
        sorted.sort((a, b) => a.dueMs - b.dueMs);
      } else {
        const expected = sorted[0]?.dueMs <= timeMs ? sorted.shift() : undefined;
        expect(schedule.takeDueBy(timeMs)).toBe(expected);
      }
    }
  });
  fc.assert(property, { seed: 1 });
});
