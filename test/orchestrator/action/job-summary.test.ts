import { expect, it } from 'vitest';
import { jobSummary } from '../../../orchestrator/action/job-summary.js';

it("stays within GitHub's 1 MiB, keeps every failed lab's row, and says what it left out", () => {
  const check = { name: '<é'.repeat(9000), passed: false, expected: 'x', observed: 'y' };
  const outcomes = Array.from({ length: 100 }, (_, index) => ({
    kind: 'run',
    path: `lab${index}`,
    result: { lab: 'lab', verdict: 'fail', checks: [check] },
  }));
  const summary = jobSummary(outcomes, 100);
  expect(Buffer.byteLength(summary)).toBeLessThan(2 ** 20);
  expect(summary.match(/^\| \*\*fail/gm)).toHaveLength(100);
  expect(summary).toMatch(/<\/pre>\n+The rest does not fit/);
});
