import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Judgement, verdictOf } from '../checks/judge.js';
import type { Plan } from '../lab/plan.js';
import type { RunResult } from '../report/result.js';

const CONFIRMATION = '; it fails in virtual time too, so the busy machine is not the cause';

/**
 * Nothing runs late in virtual time. A check that fails there too is a failure, however busy the
 * machine was.
 */
export async function withSecondOpinion(
  plan: Plan,
  judged: Judgement,
  simulate: (folder: string) => Promise<RunResult>,
): Promise<Judgement> {
  if (Object.keys(judged.excused).length === 0 || hasRealPrograms(plan)) return judged;
  const folder = mkdtempSync(join(tmpdir(), 'testbed-opinion-'));
  try {
    const simulated = await simulate(folder);
    if (simulated.verdict !== 'fail') return judged;
    const checks = judged.checks.map((check, index) => {
      const failure = judged.excused[index];
      const there = simulated.checks[index];
      const isConfirmed = failure && there && !there.passed && !there.inconclusive;
      return isConfirmed ? { ...failure, observed: failure.observed + CONFIRMATION } : check;
    });
    return { ...judged, checks, verdict: verdictOf(checks) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function hasRealPrograms({ nodes, execs }: Plan): boolean {
  return execs.length > 0 || nodes.some(({ program, container }) => program || container);
}
