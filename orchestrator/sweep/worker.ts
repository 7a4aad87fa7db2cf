/** The child process of `pool.ts`: makes one run after another, until its channel closes. */

import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError, MachineError, messageOf, shortageOf } from '../errors.js';
import { writeStoredReport } from '../report/stored-report.js';
import { launch } from '../run/launch.js';
import { RUN_FILES } from '../run/run-folder.js';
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
    const result = await launch(plan, { engine: study.engine, folder: unfinished, signal, report });
    const { verdict, checks } = result;
    if (verdict === 'interrupted') return undefined;
    const remarks = checks
      .filter(({ passed }) => !passed)
      .map(({ name, observed }) => `"${name}" did not hold: ${observed}`);
    const measures = measure(result);
    const isKeptAsFailed = study.keep === 'failed' && verdict !== 'pass';
    if (isKeptAsFailed) {
      const page = join(unfinished, RUN_FILES.report);
      await writeStoredReport(unfinished, { page, loadPlugins: true });
    }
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

function outcomeOfError(thrown: unknown): Outcome {
  const error = shortageOf(thrown, 'This machine cannot run the lab') ?? thrown;
  const failure = { verdict: 'error', measures: {} } as const;
  if (error instanceof InputError) return { ...failure, cause: 'input', remarks: [error.message] };
  if (error instanceof MachineError) {
    return { ...failure, cause: 'machine', remarks: [error.message] };
  }
  const trace = error instanceof Error ? error.stack : undefined;
  return { ...failure, cause: 'fault', remarks: [trace ?? messageOf(error)] };
}
