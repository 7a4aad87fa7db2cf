import { describe, expect, it } from 'vitest';
import { SHORTEST_PATH, StagedRun, toyMessage, ZERO_MS } from './staged-run.js';

const LOST = { path: ['src>src-r1'], to: [] };
const DELIVERY = { type: 'delivery', host: 'rx', maxLost: 0, maxDuplicates: 0 };
const TREE = { type: 'tree', links: ['src-r1', 'r1-r3', 'r3-rx'] };
const HELLO = { type: 'packets', messageType: 'toy.hello', during: [3000, 4000] };

const staged = (check) => new StagedRun({ checks: [check] }).join('rx');
const STRAYING = { path: [...SHORTEST_PATH, 'r1>r1-rp'] };

/** Each stall is [from, until]. */
function late(stalls, drops = 0) {
  const spans = stalls.map(([from, until]) => {
    return { fromMs: ZERO_MS + from, untilMs: ZERO_MS + until, lostMs: until - from };
  });
  return { strains: [{ part: 'the agents', stalls: spans, drops }] };
}

/** Packet 200 is due at 3 s. Each of these goes wrong for 100 ms from then on. */
const FAILURES = {
  'lost packets': () => staged(DELIVERY).stream(0, 200).stream(200, 210, LOST).stream(210, 220),
  duplicates: () =>
    staged({ ...DELIVERY, during: [1000, 3200] })
      .stream(0, 200)
      .stream(200, 210, { copies: 2 }),
  'a stray link': () => staged(TREE).stream(0, 200).stream(200, 211, STRAYING),
  'a missing link': () => staged({ ...TREE, during: [3000, 3100] }).stream(0, 210, LOST),
  'a message after its window': () =>
    staged({ ...HELLO, min: 1, during: [2800, 3000] }).frame('r1>r1-rp', 3100, toyMessage(0)),
  'messages that go on': () =>
    staged({ ...HELLO, max: 0 })
      .frame('r1>r1-rp', 3000, toyMessage(0))
      .frame('r1>r1-rp', 3100, toyMessage(0)),
};

describe.each(Object.entries(FAILURES))('with %s, a run', (_, play) => {
  it('is inconclusive if the agents stalled just then, and names the remedy', () => {
    const { verdict, checks } = play().conclude(late([[2990, 3100]]));
    expect(verdict).toBe('inconclusive');
    expect(checks[0].observed).toMatch(/but the agents ran late for 110ms .*--engine sim$/);
  });

  it.each([
    ['on time', []],
    ['late by too little', [[3000, 3030]]],
    ['late long before', [[500, 1500]]],
    ['late only afterwards', [[4000, 5000]]],
    ['late often, but never by much', Array.from({ length: 300 }, (_, n) => [n * 20, n * 20 + 5])],
  ])('fails if they were %s', (_, stalls) => {
    expect(play().conclude(late(stalls)).verdict).toBe('fail');
  });

  it('is inconclusive if they dropped packets', () => {
    expect(play().conclude(late([], 1)).verdict).toBe('inconclusive');
  });
});

describe('lateness', () => {
  it('leaves a check alone that held before it', () => {
    const run = staged({ ...DELIVERY, during: [1000, 1500] }).stream(0, 50);
    expect(run.conclude(late([[1500, 6000]])).verdict).toBe('pass');
  });

  it('does not excuse a flow that never arrives', () => {
    const run = staged(DELIVERY).stream(0, 400, LOST);
    expect(run.conclude(late([[900, 1900]])).verdict).toBe('fail');
  });

  it('does not excuse a check that also failed in a way that it cannot explain', () => {
    const run = staged(DELIVERY).stream(0, 5, LOST).stream(5, 400).stream(400, 405, { copies: 2 });
    expect(run.conclude(late([[900, 1100]])).verdict).toBe('fail');
  });

  it('explains a delay only while the packet was under way', () => {
    const play = () => staged({ ...DELIVERY, maxDelayMs: 5 }).stream(0, 1, { delayMs: 15 });
    expect(play().conclude(late([[1002, 1012]])).verdict).toBe('inconclusive');
    expect(play().conclude(late([[500, 990]])).verdict).toBe('fail');
  });

  it('does not excuse a fault of an agent', () => {
    const facts = { ...late([[0, 6000]]), agentFaults: ['pim on r1 threw'] };
    expect(staged(DELIVERY).stream(0, 50).conclude(facts).verdict).toBe('fail');
  });
});

it('puts a failure down to a limit of the kernel that was met, and leaves a pass to virtual time', () => {
  const facts = { limitMet: 'the table was full' };
  const { verdict, checks } = FAILURES['lost packets']().conclude(facts);
  expect(verdict).toBe('inconclusive');
  expect(checks[0].observed).toMatch(/but the table was full$/);
  expect(staged(DELIVERY).stream(0, 220).conclude(facts)).toMatchObject({
    verdict: 'pass',
    slips: { 0: 'the table was full' },
  });
});
