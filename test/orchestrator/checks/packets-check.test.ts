import { describe, expect, it } from 'vitest';
import { fragment } from '../../../agents/core/fragments.js';
import { StagedRun, toyMessage, ZERO_MS } from './staged-run.js';

/** Four hellos, the first of them before time zero, and one other message. */
function staged(check) {
  const checks = [{ type: 'packets', messageType: 'toy.hello', ...check }];
  const run = new StagedRun({ checks, beforeTimeZero: true });
  run.frame('r1>r1-rp', -50, toyMessage(0)).judge.timeZero(ZERO_MS);
  run.frame('rp>r1-rp', 100, toyMessage(0)).frame('r1>r1-r3', 200, toyMessage(0));
  return run.frame('r1>r1-rp', 300, toyMessage(0)).frame('r1>r1-rp', 400, toyMessage(1));
}

describe('the packets check', () => {
  it.each([
    [{}, 4],
    [{ link: 'r1-rp' }, 3],
    [{ from: 'rp' }, 1],
    [{ link: 'r1-rp', from: 'r1' }, 2],
    [{ during: [0, 300] }, 2],
    [{ during: [300, 301] }, 1],
    [{ messageType: 'toy.register' }, 1],
  ])('selects by %o and counts %i', (selection, count) => {
    expect(staged({ ...selection, min: count, max: count }).check().passed).toBe(true);
    expect(staged({ ...selection, min: count + 1 }).check().passed).toBe(false);
    expect(staged({ ...selection, max: count - 1 }).check().passed).toBe(false);
  });

  it('shows the frames beyond the maximum', () => {
    expect(staged({ link: 'r1-rp', from: 'r1', max: 1 }).check()).toMatchObject({
      expected: 'at most 1 toy.hello from r1 on r1-rp',
      observed: '2 seen',
      frames: [{ number: 4, link: 'r1-rp', atMs: 300 }],
    });
  });

  it('shows where else the type was seen when there are none', () => {
    const check = staged({ link: 'r3-rx', min: 1 }).check();
    expect(check.observed).toBe('0 seen, and 4 elsewhere');
    expect(check.frames[0]).toEqual({ number: 1, link: 'r1-rp', atMs: -50 });
  });

  it('counts a fragmented message once on each link, at the frame that completes it', () => {
    const run = staged({ during: [1000, 2000], max: 0 });
    for (const piece of fragment(toyMessage(0, new Uint8Array(100)), 68)) {
      run.frame('r1>r1-r3', 1000, piece).frame('r3>rp-r3', 1000, piece);
    }
    const { checks, messages } = run.conclude();
    expect(checks[0].frames.map(({ number }) => number)).toEqual([10, 11]);
    expect(messages).toEqual({ 'toy.hello': 6, 'toy.register': 1 });
  });

  it('cannot pass on a trace with holes, but can fail on what it saw', () => {
    const verdictOf = (bounds) => staged(bounds).conclude({ captureDrops: 1 }).verdict;
    expect(staged({ max: 4 }).check('the check', { captureDrops: 1 }).inconclusive).toBe(true);
    expect(verdictOf({ min: 5 })).toBe('inconclusive');
    expect(verdictOf({ max: 3 })).toBe('fail');
  });
});
