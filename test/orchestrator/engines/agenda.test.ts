import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Agenda } from '../../../orchestrator/engines/agenda.js';

it('an agenda gives its items as a stable sort would, also after some are dropped', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(9), { size: 'medium' }), fc.boolean(), (times, drops) => {
      const agenda = new Agenda();
      const isKept = (index) => !drops || index % 3 > 0;
      for (const [index, timeMs] of times.entries()) agenda.add(timeMs, index);
      if (drops) agenda.retain(isKept);
      const sorted = [...times.keys()].filter(isKept).sort((a, b) => times[a] - times[b]);
      expect(Array.from({ length: agenda.size }, () => agenda.take())).toEqual(sorted);
    }),
  );
});
