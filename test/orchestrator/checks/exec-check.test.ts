import { describe, expect, it } from 'vitest';
import { StagedRun } from './staged-run.js';

function judged(bounds, ending = {}, streams = ['one\ntwo 2\n', 'oops\n']) {
  const result = {
    name: 'p',
    node: 'rx',
    status: 0,
    signal: null,
    stillRunning: false,
    lastLines: ['oops'],
    ...ending,
  };
  const run = new StagedRun({ checks: [{ type: 'exec', exec: 0, ...bounds }] });
  return run.conclude({ execs: [{ result, readOutput: () => streams }] });
}

describe('the exec check', () => {
  it.each([
    [{ statuses: [0] }, {}, 'pass'],
    [{ statuses: [0] }, { status: 1 }, 'fail'],
    [{ statuses: [0] }, { stillRunning: true }, 'fail'],
    [{ statuses: ['running'] }, {}, 'fail'],
    [{ statuses: [0, 'running'] }, { status: 143, stillRunning: true }, 'pass'],
    [{ output: 'oops' }, { status: 1 }, 'pass'],
    [{ output: 't.o' }, {}, 'fail'],
    [{ matches: '^t.o \\d$' }, {}, 'pass'],
    [{ output: 'one', matches: '^2' }, {}, 'fail'],
    [{ output: 'one' }, { truncated: true }, 'pass'],
    [{ output: 'three' }, { truncated: true }, 'inconclusive'],
    [{ matches: 'one' }, { truncated: true }, 'inconclusive'],
    [{ statuses: [1], output: 'three' }, { truncated: true }, 'fail'],
  ])('given %o and %o says %s', (bounds, ending, verdict) => {
    expect(judged(bounds, ending).verdict).toBe(verdict);
  });

  it('shows the last lines when it fails', () => {
    const ending = { status: 139, signal: 'SIGSEGV' };
    expect(judged({ statuses: [0], output: 'done' }, ending).checks[0]).toMatchObject({
      expected: 'p on rx exits with 0, and prints "done"',
      observed: 'it was ended by SIGSEGV (status 139); its output lacks "done"\n| oops',
    });
  });

  it('never holds for a program that did not start, whatever it printed', () => {
    const { checks } = judged({ output: 'oops' }, { status: 127, error: 'not found' });
    const failed = checks.filter(({ passed }) => !passed).map(({ name }) => name);
    expect(failed).toEqual(['the check', 'every program started']);
  });

  it('does not find the absence of output in a stream that was never used', () => {
    const verdictOn = (streams) => judged({ matches: '^$' }, {}, streams).verdict;
    expect([verdictOn(['error\n', '']), verdictOn(['', ''])]).toEqual(['fail', 'pass']);
  });

  it('gives up on an expression that would never finish', () => {
    const [check] = judged({ matches: '^(a+)+$' }, {}, [`${'a'.repeat(64)}b`]).checks;
    expect(check).toMatchObject({
      inconclusive: true,
      observed: expect.stringContaining('too long'),
    });
  });
});
