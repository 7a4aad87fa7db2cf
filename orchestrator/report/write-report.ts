import { join } from 'node:path';
import type { Plan } from '../lab/plan.js';
import { RUN_FILES } from '../run/run-folder.js';
import { writeWhole } from '../write-whole.js';
import { leadsOf } from './history/leads.js';
import type { Recorder } from './history/recorder.js';
import { runPage } from './page/run-page.js';
import { writePage } from './page/write-page.js';
import type { RunResult } from './result.js';

/** Writes `history.json` and `report.html` for a run that has just been judged. */
export async function writeReport(
  folder: string,
  plan: Plan,
  result: RunResult,
  recorder: Recorder,
): Promise<void> {
  const recorded = recorder.history(plan, result.timeZero * 1000);
  const leads = await leadsOf({ plan, result, tracePath: join(folder, RUN_FILES.trace) }, recorded);
  const history = JSON.stringify({ ...recorded, leads });
  writeWhole(join(folder, RUN_FILES.history), `${history}\n`);
  writePage(join(folder, RUN_FILES.report), runPage(result, recorded), history);
}
