import { expect, it } from 'vitest';
import { StallLog } from '../../../orchestrator/checks/stall-log.js';

it('counts a stall once, however many timers it held up, and ignores a prompt one', () => {
  const log = new StallLog();
  log.add(10, 11);
  log.add(100, 150);
  log.add(120, 160);
  log.add(90, 160);
  log.add(Infinity, 170);
  expect(log.stalls).toEqual([{ fromMs: 90, untilMs: 160, lostMs: 70 }]);
});

it('stays small in a long run, and keeps the time lost', () => {
  const log = new StallLog();
  for (let n = 0; n < 20_000; n++) log.add(n * 100 + (n % 7), n * 100 + (n % 7) + 10);
  expect(log.stalls.length).toBeLessThanOrEqual(4096);
  expect(log.stalls.reduce((sum, { lostMs }) => sum + lostMs, 0)).toBe(200_000);
});
