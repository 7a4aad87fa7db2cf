import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { counted } from '../checks/outcome.js';
import type { EngineName } from '../engines/engine.js';
import { InputError, MachineError } from '../errors.js';
import { printable } from '../report/text.js';
import { asFolderName } from '../run/run-folder.js';
import { checkLabs } from '../sweep/labs.js';
import { type Batch, runInPool } from '../sweep/pool.js';
import { loadStudy } from '../sweep/read-study.js';
import { claimStudyFolder, type RunRecord, readRecord, STUDY_FOLDERS } from '../sweep/records.js';
import { findShards, gather, pendingRuns, removeUnfinished } from '../sweep/resume.js';
import { describeRun, runsInShard, runsOf, type Shard, type StudyRun } from '../sweep/runs.js';
import type { Study } from '../sweep/study.js';
import { EXIT, statusOfVerdicts } from './exit-status.js';
import { abortOnInterrupt, exitOnInterrupt } from './interrupt.js';
import { SweepProgress } from './sweep-progress.js';

export interface SweepFlags {
  readonly engine?: EngineName;
  readonly out?: string;
  readonly jobs?: number;
  readonly executor?: 'local' | 'slurm';
  readonly tasks?: number;
  readonly sbatch?: readonly string[];
  readonly shard?: Shard;
  readonly merge?: readonly string[];
  readonly csv?: boolean;
  readonly json?: boolean;
}

/** Well within the 1,000 tasks that Slurm allows an array by default. */
const DEFAULT_TASKS = 50;

/** Gives the exit status. */
export async function sweepCommand(path: string, flags: SweepFlags): Promise<number> {
  refuseIdleFlags(flags);
  const written = loadStudy(path);
  const study = { ...written, engine: flags.engine ?? written.engine };
  const all = runsOf(study);
  const runs = flags.shard ? runsInShard(all, flags.shard) : all;
  for (const note of checkLabs(study, all)) console.error(printable(note));
  const shards = flags.merge && findShards(flags.merge);
  const folder = flags.out ?? join('runs', asFolderName(`${study.name}-study`));
  claimStudyFolder(folder);

  const { signal } = abortOnInterrupt();
  if (shards) await gather(runs, shards, folder, signal);
  else await execute({ study, runs, folder, signal }, flags);
  if (signal.aborted) {
    console.error(`Interrupted. The same command resumes the study, from ${folder}.`);
    return EXIT.interrupted;
  }

  // Every run is stored, and each file from here on is written whole or not at all.
  exitOnInterrupt();
  const records = recordsOf(runs, folder, flags);
  if (!flags.shard) await conclude(study, records, folder, flags);
  if (!flags.csv && !flags.json) console.log(`${tally(records)}\nStudy folder: ${folder}`);
  return statusOf(records);
}

function refuseIdleFlags(flags: SweepFlags): void {
  const isSlurm = flags.executor === 'slurm';
  const idle = isSlurm ? (['jobs', 'shard'] as const) : (['tasks', 'sbatch'] as const);
  const flag = idle.find((name) => flags[name] !== undefined);
  if (!flag) return;
  throw new InputError(`--${flag} ${isSlurm ? 'does not go with' : 'needs'} --executor slurm.`);
}

async function execute(whole: Omit<Batch, 'onRecord'>, flags: SweepFlags): Promise<void> {
  const { study, runs, folder } = whole;
  const pending = pendingRuns(study, runs, folder);
  const progress = new SweepProgress(study.name, runs.length, pending.length);
  const batch: Batch = { ...whole, runs: pending, onRecord: (record) => progress.add(record) };
  try {
    if (flags.executor === 'slurm' && pending.length > 0) {
      const { runOnSlurm } = await import('../sweep/slurm.js');
      await runOnSlurm(batch, {
        tasks: Math.min(flags.tasks ?? DEFAULT_TASKS, runs.length),
        flags: flags.sbatch ?? [],
        onNote: (note) => progress.note(note),
      });
    } else {
      await runInPool(batch, flags.jobs ?? availableParallelism());
    }
  } finally {
    progress.clear();
  }
}

/** A table is of every run or is not written, so that none is mistaken for the whole. */
function recordsOf(runs: readonly StudyRun[], folder: string, flags: SweepFlags): RunRecord[] {
  const records = runs.map(({ id }) => readRecord(folder, id));
  const missing = runs.filter((_, index) => !records[index]);
  const [first] = missing;
  if (!first) return records.filter((record) => record !== undefined);
  const example = printable(describeRun(first));
  const problem = `${missing.length} of ${runs.length} runs are missing, such as ${example}.`;
  if (flags.merge) {
    const causes = 'A shard is absent or unfinished, or the study or its lab has changed.';
    throw new InputError(`${problem}\n${causes} Without --merge, the rest are run here.`);
  }
  const logs =
    flags.executor === 'slurm'
      ? ` The tasks' logs are in ${join(folder, STUDY_FOLDERS.slurm)}.`
      : '';
  throw new MachineError(`${problem}${logs}\nThe same command resumes the study.`);
}

async function conclude(
  study: Study,
  records: readonly RunRecord[],
  folder: string,
  { csv, json }: SweepFlags,
): Promise<void> {
  const { aggregate } = await import('../sweep/aggregate.js');
  const { writeResults } = await import('../sweep/results.js');
  const { summaryCsv, summaryTable } = await import('../sweep/tables.js');
  const results = aggregate(study, records);
  await writeResults(folder, results);
  removeUnfinished(folder);
  if (json) console.log(JSON.stringify(results, undefined, 2));
  else process.stdout.write(csv ? summaryCsv(results) : `${summaryTable(results)}\n`);
}

function tally(records: readonly RunRecord[]): string {
  const words = { pass: 'passed', fail: 'failed', inconclusive: 'inconclusive', error: 'in error' };
  const parts = Object.entries(words).flatMap(([verdict, word]) => {
    const count = records.filter((record) => record.verdict === verdict).length;
    return count > 0 || verdict === 'pass' ? `${count} ${word}` : [];
  });
  return `${counted(records.length, 'run')}: ${parts.join(', ')}`;
}

/** An error outranks a failed check, because the table then lacks a run. */
function statusOf(records: readonly RunRecord[]): number {
  const verdicts = records.flatMap(({ verdict }) => (verdict === 'error' ? [] : verdict));
  const ofErrors = new Set(records.flatMap(({ cause }) => (cause ? EXIT[cause] : [])));
  return ofErrors.size > 0 ? Math.max(...ofErrors) : statusOfVerdicts(verdicts);
}
