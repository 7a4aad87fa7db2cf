import { expect, it } from 'vitest';
import { formatTally } from '../../../orchestrator/report/tally.js';

it('lists the labs that did not pass', () => {
  const results = [
    { lab: 'a', verdict: 'pass' },
    { lab: 'b', verdict: 'fail' },
  ];
  expect(formatTally(results, 3)).toBe('1 of 3 labs passed\n  fail: b');
});

it('sets each requirement against its verdict, and loses no lab that has none', () => {
  const results = [
    { lab: 'hello', verdict: 'pass', requirement: 'RFC 7761 4.3.1: Hellos' },
    { lab: 'dr', verdict: 'inconclusive', requirement: 'RFC 7761 4.3.2: the DR' },
    { lab: 'other', verdict: 'fail' },
  ];
  expect(formatTally(results, 3).split('\n')).toEqual([
    'Verdict       Lab    Requirement',
    'pass          hello  RFC 7761 4.3.1: Hellos',
    'INCONCLUSIVE  dr     RFC 7761 4.3.2: the DR',
    'FAIL          other',
    '',
    '1 of 3 labs passed',
  ]);
});
