import { describe, expect, it } from 'vitest';
import { fragment } from '../../../agents/core/fragments.js';
import { registerOf, StagedRun } from './staged-run.js';

const SHORTEST = ['src-r1', 'r1-r3', 'r3-rx'];
const THROUGH_RP = { path: ['src>src-r1', 'r1>r1-rp', 'rp>rp-r3', 'r3>r3-rx'] };

function staged(links, during, options) {
  return new StagedRun({ checks: [{ type: 'tree', links, during }], ...options });
}

describe('the tree check', () => {
  it('passes when exactly its links carried the flow', () => {
    expect(staged(SHORTEST).stream(0, 5).check().passed).toBe(true);
  });

  it('names the links that differ, with the first frame on each unexpected one', () => {
    const check = staged(SHORTEST).stream(0, 5, THROUGH_RP).check();
    expect(check).toMatchObject({
      passed: false,
      expected: 'on src-r1, r1-r3, r3-rx',
      observed: 'on src-r1, r1-rp, rp-r3, r3-rx; unexpected: r1-rp, rp-r3; missing: r1-r3',
    });
    expect(check.frames.slice(0, 2)).toEqual([
      { number: 2, link: 'r1-rp', atMs: 1001 },
      { number: 3, link: 'rp-r3', atMs: 1002 },
    ]);
  });

  it('shows the frame that reached a missing link and went no further', () => {
    const run = staged(SHORTEST).stream(0, 5, { path: ['src>src-r1', 'r1>r1-r3'] });
    expect(run.check()).toMatchObject({ passed: false, frames: [{ number: 2, link: 'r1-r3' }] });
  });

  it.each([
    [1043, true],
    [1042, false],
  ])('goes by the time of the frame: from %i ms, %s', (fromMs, passed) => {
    const run = staged(SHORTEST, [fromMs, 2000]).stream(0, 5, THROUGH_RP).stream(5, 10);
    expect(run.check().passed).toBe(passed);
  });

  it('leaves out tunnelled packets and other flows', () => {
    const run = staged(SHORTEST, undefined, { flows: [{}, {}] }).stream(0, 1);
    run.frame('r1>r1-rp', 1005, registerOf(run.data(0, 63)));
    expect(run.stream(1, 2, { ...THROUGH_RP, flow: 1 }).check().passed).toBe(true);
  });

  it('sees a flow in fragments', () => {
    const run = staged(['src-r1', 'r1-r3']).stream(0, 1, { path: ['src>src-r1'] });
    const pieces = fragment(run.data(0, 63, { payloadBytes: 400 }), 68);
    for (const piece of pieces) run.frame('r1>r1-r3', 1001, piece);
    expect(run.conclude().verdict).toBe('pass');
  });

  it('passes an empty list only if the flow was being sent', () => {
    expect(staged([]).stream(0, 5, { path: [] }).check().passed).toBe(true);
    expect(staged([], [3000, 4000]).stream(0, 5).check()).toMatchObject({
      passed: false,
      observed: 'nothing to judge: video sent nothing between 3s and 4s',
    });
  });

  it('cannot pass on a trace with holes, but can fail on what it saw', () => {
    const holes = { captureDrops: 3 };
    const check = staged(SHORTEST).stream(0, 5).check('the check', holes);
    expect(check).toMatchObject({ passed: false, inconclusive: true });
    expect(check.observed).toMatch(/capture missed 3 frames.*--engine sim/);
    const short = staged(SHORTEST).stream(0, 5, { path: ['src>src-r1'] });
    expect(short.conclude(holes).verdict).toBe('inconclusive');
    expect(staged(SHORTEST).stream(0, 5, THROUGH_RP).conclude(holes).verdict).toBe('fail');
  });
});
