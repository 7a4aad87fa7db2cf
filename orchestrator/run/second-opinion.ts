import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { doubted, verdictOf } from '../checks/check-result.js';
import type { Judgement } from '../checks/judge.js';
import { hasRealPrograms, type Plan } from '../lab/plan.js';
import type { RunResult } from '../report/result.js';

const CONFIRMATION = '; it fails in virtual time too, so the busy machine is not the cause';
const CONTRADICTION = 'it fails in virtual time, and here ';
export const UNCONFIRMED =
  'the checks that held could not be tried again in virtual time, although ';

type Opinion = Omit<Judgement, 'verdict'> & Pick<RunResult, 'verdict'>;

/**
 * Nothing runs late in virtual time. A check that fails there too is a failure, however busy the
 * machine was. One that held on a machine that slipped, and fails there, may owe its pass to the slip.
 */
export async function withSecondOpinion(
  plan: Plan,
  judged: Judgement,
  simulate: (folder: string) => Promise<RunResult>,
): Promise<Opinion> {
  const { excused, slips } = judged;
  const [slip] = Object.values(slips);
  if (hasRealPrograms(plan))
    return slip ? { ...judged, warnings: [...judged.warnings, UNCONFIRMED + slip] } : judged;
  if (slip === undefined && Object.keys(excused).length === 0) return judged;

  const folder = mkdtempSync(join(tmpdir(), 'testbed-opinion-'));
  try {
    const simulated = await simulate(folder);
    if (simulated.verdict === 'interrupted') return { ...judged, verdict: 'interrupted' };
    const checks = judged.checks.map((check, index) => {
      const [there, failure, ownSlip] = [simulated.checks[index], excused[index], slips[index]];
      if (!there || there.passed || there.inconclusive) return check;
      if (failure) return { ...failure, observed: failure.observed + CONFIRMATION };
      return ownSlip ? doubted(check, CONTRADICTION + ownSlip) : check;
    });
    return { ...judged, checks, verdict: verdictOf(checks) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
