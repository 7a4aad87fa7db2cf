import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { SHORTEST_PATH, StagedRun, ZERO_MS } from './staged-run.js';

const LOST_AFTER_R1 = { path: SHORTEST_PATH.slice(0, 2), to: [] };

function staged(bounds, options) {
  return new StagedRun({ checks: [{ type: 'delivery', host: 'rx', ...bounds }], ...options });
}

describe('the delivery check', () => {
  it('passes when a member gets each packet once', () => {
    const run = staged({ maxLost: 0, maxDuplicates: 0 }).join('rx').stream(0, 10);
    expect(run.check()).toEqual({
      name: 'the check',
      passed: true,
      expected: 'none lost, none duplicated',
      observed: '10 of 10 received, 0 lost, 0 duplicates',
      judged: 10,
    });
  });

  it('fails on a loss, and shows where the packet came nearest', () => {
    const run = staged({ maxLost: 0 }).join('rx').stream(0, 2);
    run.stream(2, 3, { path: ['src>src-r1', 'r1>r1-r3', 'r1>r1-rp'], to: [] }).stream(3, 5);
    expect(run.check()).toMatchObject({
      passed: false,
      observed: '4 of 5 received, 1 lost (first: packet 2, due at 1.02s), 0 duplicates',
      frames: [{ number: 8, link: 'r1-r3', atMs: 1021 }],
      filter: 'frame contains 4d:43:54:42:00:00:00:00:00:00:00:02',
    });
  });

  it('still gives a filter for a lost packet whose frames it has forgotten', () => {
    const run = staged({ maxLost: 0 }).join('rx').stream(0, 1, LOST_AFTER_R1).stream(1, 45_000);
    expect(run.check()).toMatchObject({ frames: [], filter: expect.stringMatching(/(:00){8}$/) });
  });

  it.each([
    [{ maxLost: 2 }, true],
    [{ maxLost: 1 }, false],
    [{ maxDuplicates: 6 }, true],
    [{ maxDuplicates: 5 }, false],
    [{ minReceived: 8 }, true],
    [{ minReceived: 9 }, false],
    [{ maxReceived: 8 }, true],
    [{ maxReceived: 7 }, false],
    [{ maxDelayMs: 7.3 }, true],
    [{ maxDelayMs: 7.299 }, false],
  ])('holds %o against 8 received, 2 lost, 6 copies and 7.3 ms: %s', (bounds, passed) => {
    const run = staged(bounds).join('rx').stream(0, 3, { copies: 3 }).stream(3, 5, LOST_AFTER_R1);
    const check = run.stream(5, 10, { delayMs: 7.3 }).check();
    expect(check.passed).toBe(passed);
    if (!passed) expect(check.frames.length).toBeGreaterThan(0);
  });

  it('counts as lost only what was sent while the host was a member', () => {
    const run = staged({ maxLost: 0 }).stream(0, 5, LOST_AFTER_R1).join('rx', 1045).stream(5, 10);
    run.leave('rx', 1095).stream(10, 15, LOST_AFTER_R1).join('rx', 1145);
    expect(run.stream(15, 17, LOST_AFTER_R1).check().observed).toMatch(/2 lost \(first: packet 15/);
  });

  it('goes by the times when memberships are told before earlier packets', () => {
    const run = staged({ maxLost: 0 }).join('rx', 1030).leave('rx', 1070);
    expect(run.stream(0, 10, LOST_AFTER_R1).check().observed).toMatch(/4 lost \(first: packet 3/);
  });

  it.each([
    ['include', '10.0.0.1', 5],
    ['include', '10.9.9.9', 0],
    ['exclude', '10.0.0.1', 0],
    ['exclude', '10.9.9.9', 5],
  ])('with the filter %s %s, counts %i lost from 10.0.0.1', (mode, source, lost) => {
    const run = staged({}).join('rx', 0, { mode, sources: new Set([address(source)]) });
    expect(run.stream(0, 5, LOST_AFTER_R1).conclude().flows.video.receivers.rx.lost).toBe(lost);
  });

  it('owes a unicast destination every packet', () => {
    const run = staged({ maxLost: 0 }, { flows: [{ destination: address('10.0.4.2') }] });
    expect(run.stream(0, 2, LOST_AFTER_R1).stream(2, 5).check().observed).toMatch(/ 2 lost/);
  });

  it('does not count as lost what a crashed source never sent', () => {
    expect(staged({ maxLost: 0 }).join('rx').stream(0, 3).stream(7, 9).check().passed).toBe(true);
  });

  it('selects by send time, with the start of the window and without its end', () => {
    const run = staged({ maxLost: 0, during: [1020, 1050] }).join('rx');
    run.stream(0, 2, LOST_AFTER_R1).stream(2, 5, { delayMs: 500 }).stream(5, 9, LOST_AFTER_R1);
    expect(run.check()).toMatchObject({ passed: true, observed: expect.stringMatching(/^3 of 3/) });
  });

  it('takes packets out of order for neither lost nor duplicated', () => {
    const run = staged({ maxLost: 0, maxDuplicates: 0 }).join('rx').stream(0, 5, { to: [] });
    for (const sequence of [3, 0, 4, 2, 1]) {
      run.judge.received(run.node('rx'), run.stamp(sequence), ZERO_MS + 2000);
    }
    expect(run.check().passed).toBe(true);
  });

  it('passes max-received: 0 for a host that is no member and gets nothing', () => {
    expect(staged({ maxReceived: 0 }).stream(0, 5, LOST_AFTER_R1).check().passed).toBe(true);
  });

  it('fails when it had no packet to judge', () => {
    const neverJoined = staged({ maxLost: 0 }).stream(0, 5, LOST_AFTER_R1).check();
    expect(neverJoined).toMatchObject({ passed: false, observed: expect.stringMatching(/member/) });
    const silent = staged({ maxReceived: 0, during: [3000, 4000] }).stream(0, 5);
    expect(silent.check()).toMatchObject({
      passed: false,
      observed: 'nothing to judge: video sent nothing between 3s and 4s',
    });
  });

  it('does not pass a bound on delay when nothing arrived', () => {
    const run = staged({ maxDelayMs: 100 }).join('rx').stream(0, 5, LOST_AFTER_R1);
    expect(run.check().passed).toBe(false);
  });

  it('does not blame the protocol for losses when the machine dropped packets', () => {
    const run = staged({ maxLost: 0 }).join('rx').stream(0, 2, LOST_AFTER_R1).stream(2, 5);
    const { verdict, checks } = run.conclude({ socketDrops: 1 });
    expect(verdict).toBe('inconclusive');
    expect(checks[0]).toMatchObject({ passed: false, inconclusive: true });
    expect(checks[0].observed).toMatch(/too slow to read 1 packet.*--engine sim/);
  });

  it('is not put in doubt by drops that cannot explain it', () => {
    const drops = { socketDrops: 1, captureDrops: 1 };
    const whole = staged({ maxLost: 0 }).join('rx').stream(0, 5);
    expect(whole.check('the check', drops).passed).toBe(true);
    const doubled = staged({ maxLost: 0, maxDuplicates: 0 }).join('rx');
    doubled.stream(0, 2, LOST_AFTER_R1).stream(2, 5, { copies: 2 });
    expect(doubled.conclude(drops).verdict).toBe('fail');
  });
});
