/** From what a check found to what `result.json` says of it. */
import { itemAt, type Plan } from '../lab/plan.js';
import type { CheckResult, Verdict } from '../report/result.js';
import type { Outcome } from './outcome.js';
import type { RunClock } from './run-clock.js';

export function resultOf(outcome: Outcome, plan: Plan, clock: RunClock): CheckResult {
  const { name, passed, expected, observed, doubt, frames = [], references, filter } = outcome;
  const result: CheckResult = {
    name,
    passed,
    expected,
    observed,
    judged: outcome.basis.judged,
    ...(outcome.measures && { measures: outcome.measures }),
  };
  if (passed) return doubt ? doubted(result, doubt) : result;
  const seen = [...new Set(frames)].map(({ number, timeMs, sender }) => {
    return { number, link: itemAt(plan.links, sender.link).name, atMs: clock.sinceZero(timeMs) };
  });
  const failure = { ...result, frames: references ?? seen, ...(filter && { filter }) };
  return doubt ? doubted(failure, doubt) : failure;
}

export function doubted(result: CheckResult, doubt: string): CheckResult {
  const { observed, frames = [] } = result;
  return {
    ...result,
    passed: false,
    inconclusive: true,
    observed: `${observed}; but ${doubt}`,
    frames,
  };
}

export function verdictOf(checks: readonly CheckResult[]): Verdict {
  const unpassed = checks.filter((check) => !check.passed);
  if (unpassed.length === 0) return 'pass';
  return unpassed.every((check) => check.inconclusive) ? 'inconclusive' : 'fail';
}
