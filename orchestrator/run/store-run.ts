/** The files that a run writes once it has been judged. */
import { join } from 'node:path';
import { hearSignals, Pace } from '../interruption.js';
import { junitXml } from '../report/junit.js';
import type { CheckResult, RunResult } from '../report/result.js';
import { writeReport } from '../report/write-report.js';
import { writeWhole } from '../write-whole.js';
import type { NodeReport } from './lab-node.js';
import { RUN_FILES, writeJson } from './run-folder.js';
import type { Run } from './run-lab.js';

/** The most needed go first, since the disk may fill, or the user interrupt, between any two. */
export async function storeRun(
  { plan, folder, recorder, cutOff }: Pick<Run, 'plan' | 'folder' | 'recorder' | 'cutOff'>,
  result: RunResult,
  reportsByNode: ReadonlyMap<string, NodeReport>,
): Promise<void> {
  writeJson(join(folder, RUN_FILES.result), result);
  writeWhole(join(folder, RUN_FILES.junit), junitXml(result));
  await hearSignals();
  if (cutOff?.aborted) return;
  const tables = [...reportsByNode].map(([name, report]) => [name, report.tables]);
  writeJson(join(folder, RUN_FILES.state), Object.fromEntries(tables));
  if (!recorder) return;

  const pace = new Pace();
  const endMs = Math.round(result.timeZero * 1000) + result.durationMs;
  for (const { index, name } of plan.nodes) {
    if (pace.isTurnDue) await pace.giveTurn();
    if (cutOff?.aborted) return;
    const last = reportsByNode.get(name)?.tables;
    if (last) recorder.tables.add(index, endMs, last);
  }
  await hearSignals();
  if (!cutOff?.aborted) await writeReport(folder, plan, result, recorder);
}

/** In place of a check whose evidence was not all read. */
export function unjudged({ name, expected, unasked }: CheckResult): CheckResult {
  const observed = 'the run was interrupted before it had been judged';
  return { name, passed: false, inconclusive: true, unasked, expected, observed, judged: 0 };
}
