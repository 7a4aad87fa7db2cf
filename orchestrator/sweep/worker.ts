/** The child process of `pool.ts`: makes one run after another, until its channel closes. */
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeStoredReport } from '../report/stored-report.js';
import { unmetChecks } from '../report/text.js';
import { failureOf } from '../run/failure.js';
import { launch } from '../run/launch.js';
import { serveTasks } from '../worker-process.js';
import { planRun } from './labs.js';
import { measure } from './measures.js';
import type { Outcome, Task } from './pool.js';
import { STUDY_FOLDERS } from './records.js';

serveTasks((task: Task, signal) => attempt(task, signal).catch(outcomeOfError));

async function attempt(
  { study, run, folder }: Task,
  signal: AbortSignal,
): Promise<Outcome | undefined> {
  const plan = planRun(study, run, () => {});
  const unfinished = join(folder, STUDY_FOLDERS.unfinished, `${run.id}-${process.pid}`);
  mkdirSync(unfinished, { recursive: true });
  try {
    const report = study.keep === 'all';
    // An interrupted run is dropped, so none of it needs judging.
    const stop = { signal, cutOff: signal };
    const result = await launch(plan, {
      engine: study.engine,
      folder: unfinished,
      report,
      ...stop,
    });
    const { verdict, checks } = result;
    if (verdict === 'interrupted') return undefined;
    const remarks = unmetChecks(checks);
    const measures = measure(result);
    const isKeptAsFailed = study.keep === 'failed' && verdict !== 'pass';
    if (isKeptAsFailed) await writeStoredReport(unfinished, { loadPlugins: true });
    if (study.keep === 'all' || isKeptAsFailed) {
      move(unfinished, join(folder, STUDY_FOLDERS.runs, run.id));
    }
    return { verdict, remarks, measures };
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
}

/** What is there already is the same run, from a try that left no record. */
function move(from: string, to: string): void {
  rmSync(to, { recursive: true, force: true });
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
}

function outcomeOfError(error: unknown): Outcome {
  const { kind, text } = failureOf(error);
  return { verdict: 'error', measures: {}, cause: kind, remarks: [text] };
}
