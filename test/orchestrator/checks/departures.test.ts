import { describe, expect, it } from 'vitest';
import { withSecondOpinion } from '../../../orchestrator/run/second-opinion.js';
import { StagedRun, ZERO_MS } from './staged-run.js';

const DELIVERY = { type: 'delivery', host: 'rx', maxLost: 0 };
const SILENCE = { type: 'packets', messageType: 'toy.hello', max: 0, during: [3000, 4000] };
const REAL_TIME = { strains: [] };

const outage = (lengthMs) => [
  { atMs: 3000, action: { type: 'link-down', link: 1 } },
  { atMs: 3000 + lengthMs, action: { type: 'link-up', link: 1 } },
];

const stalled = (from, until) => {
  const stall = { fromMs: ZERO_MS + from, untilMs: ZERO_MS + until, lostMs: until - from };
  return { strains: [{ part: 'the agents', stalls: [stall], drops: 0 }] };
};

/** The flow is due from 1s to 6s. */
const staged = (check, options) => new StagedRun({ checks: [check], ...options }).join('rx');

/** `slip` for a pass that virtual time must not contradict. */
function standing(run, facts = REAL_TIME) {
  const { verdict, slips } = run.conclude(facts);
  return slips[0] ? 'slip' : verdict;
}

function lateAction(lateMs, { check = DELIVERY, timeline = outage(1000), execs } = {}) {
  const run = staged(check, { timeline, execs }).stream(0, 500);
  run.judge.acted(ZERO_MS + 3000, ZERO_MS + 3000 + lateMs);
  return run;
}

describe('a late action', () => {
  it.for([
    [1000, 2, 'pass'],
    [1000, 20, 'pass'],
    [1000, 100, 'slip'],
    [1000, 300, 'slip'],
    [1000, 600, 'inconclusive'],
    [30, 10, 'slip'],
    [30, 60, 'inconclusive'],
  ])('that starts an outage of %ims, by %ims, gives %s', ([lengthMs, lateMs, expected]) => {
    expect(standing(lateAction(lateMs, { timeline: outage(lengthMs) }))).toBe(expected);
  });

  it('is named, with how late it was', () => {
    expect(lateAction(900).check('the check', REAL_TIME).observed).toContain(
      'but the link-down at 3s came 900ms late, with only 1s between it and the link-up at 4s',
    );
  });

  it('leaves a check alone that ended before it, and spoils one that began after it', () => {
    const within = (during) => standing(lateAction(900, { check: { ...DELIVERY, during } }));
    expect([within([1000, 3000]), within([5000, 6000])]).toEqual(['pass', 'inconclusive']);
  });

  it('may take less of an outage where virtual time cannot be asked', () => {
    expect(standing(lateAction(300, { execs: [{}] }))).toBe('inconclusive');
    const options = { timeline: outage(30), execs: [{}] };
    expect([10, 20].map((ms) => standing(lateAction(ms, options)))).toEqual([
      'slip',
      'inconclusive',
    ]);
  });
});

describe('a source', () => {
  /** From packet 200 on, at 3s, it takes this long for each packet until it has caught up. */
  function slowed(check, slowCount, intervalMs) {
    const run = staged(check).stream(0, 200);
    for (let sequence = 200; sequence < 500; sequence++) {
      const due = run.stamp(sequence);
      const sentAtMs = ZERO_MS + 3000 + Math.min(sequence - 199, slowCount) * intervalMs;
      const stamp = { ...due, sentAtMs: Math.max(due.sentAtMs, sentAtMs) };
      run.judge.sent(stamp);
      run.judge.received(run.node('rx'), stamp, stamp.sentAtMs);
    }
    return run;
  }

  it('that stays behind gives no pass, though it sends every packet', () => {
    const { inconclusive, observed } = slowed(DELIVERY, 300, 11).check('the check', REAL_TIME);
    expect(inconclusive).toBe(true);
    expect(observed).toContain(
      'video fell short of its rate, and took 5.3s to send the packets of 5s',
    );
  });

  it('that is behind for a moment slips, and one that was on time until then passes', () => {
    expect(standing(slowed(DELIVERY, 1, 100))).toBe('slip');
    expect(standing(slowed({ ...DELIVERY, during: [1000, 3000] }, 300, 11))).toBe('pass');
  });

  it('that falls short spoils the checks of other flows, which it should have crowded', () => {
    const run = staged(DELIVERY, { flows: [{}, {}] }).stream(0, 500);
    run.stream(0, 100, { flow: 1 });
    expect(run.check('the check', REAL_TIME).observed).toContain(
      'flow1 fell short of its rate, and sent only 100 of 500 packets (20%)',
    );
  });

  it('that the lab crashes has done as it was told', () => {
    const timeline = [{ atMs: 2000, action: { type: 'crash', node: 0 } }];
    expect(standing(staged(DELIVERY, { timeline }).stream(0, 100))).toBe('pass');
  });
});

it.for([
  [[2900, 4100], 'inconclusive'],
  [[3500, 3600], 'slip'],
  [[1000, 2500], 'slip'],
  [[4000, 5500], 'pass'],
  [[-900, 0], 'pass'],
])('agents that stall through %j give a silence from 3s to 4s %s', ([stall, expected]) => {
  expect(standing(staged(SILENCE).stream(0, 500), stalled(...stall))).toBe(expected);
});

it('agents that were busy all through leave packets that arrived to virtual time', () => {
  expect(standing(staged(DELIVERY).stream(0, 500), stalled(1000, 6000))).toBe('slip');
});

it('a run that was stopped passes no check that it did not finish', () => {
  const checks = [SILENCE, DELIVERY, { ...DELIVERY, during: [1000, 2000] }];
  const run = new StagedRun({ checks }).join('rx').stream(0, 150);
  const [silence, whole, early] = run.conclude({ endMs: ZERO_MS + 2500 }).checks;
  expect(silence.observed).toBe('0 seen; but the run was stopped at 2.5s');
  expect([whole.inconclusive, early.passed]).toEqual([true, true]);
});

it('packets that the machine lost do not count as silence', () => {
  const run = staged({ type: 'delivery', host: 'rx', maxReceived: 0 }).stream(0, 500, { to: [] });
  expect(standing(run, { ...REAL_TIME, socketDrops: 500 })).toBe('inconclusive');
});

describe('after a slip', () => {
  const opinion = (run, verdict) =>
    withSecondOpinion(run.plan, run.conclude(REAL_TIME), async () => ({
      verdict,
      checks: [{ passed: verdict === 'pass' }],
    }));

  it('a pass stands only if virtual time agrees', async () => {
    expect((await opinion(lateAction(100), 'pass')).verdict).toBe('pass');
    const { verdict, checks } = await opinion(lateAction(100), 'fail');
    expect(verdict).toBe('inconclusive');
    expect(checks[0].observed).toContain('it fails in virtual time, and here the link-down at 3s');
  });

  it('a lab with a program passes with a warning', async () => {
    const { verdict, warnings } = await opinion(lateAction(100, { execs: [{}] }), 'fail');
    expect(verdict).toBe('pass');
    expect(warnings).toEqual([expect.stringContaining('the link-down at 3s came 100ms late')]);
  });
});
