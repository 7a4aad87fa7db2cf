/** A study as a Slurm job array. Each task is `sweep --shard`, on a folder that all nodes share. */
import { mkdirSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { MachineError } from '../errors.js';
import type { Batch } from './pool.js';
import { readRecord, STUDY_FOLDERS } from './records.js';
import { digestOf } from './runs.js';

const CLI = fileURLToPath(new URL('../cli/main.js', import.meta.url));

/** The controller is shared, so it is asked less and less often. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS, PAUSE_GROWTH] = [500, 30_000, 1.2];

export interface SlurmOptions {
  readonly tasks: number;
  /** Further words for `sbatch`. */
  readonly flags: readonly string[];
  onNote(note: string): void;
}

/** Returns when the array has left the queue. A task that Slurm ended leaves runs with no record. */
export async function runOnSlurm(batch: Batch, options: SlurmOptions): Promise<void> {
  const { folder, signal } = batch;
  // By its name, a later command finds the array of one that was killed while it waited.
  const name = `testbed-${digestOf(realpathSync(folder))}`;
  const [earlier] = await queuedJobs(name);
  if (earlier) options.onNote(`Waiting for Slurm job ${earlier}, which was submitted earlier.`);
  else options.onNote(`Submitted Slurm job ${await submit(name, batch, options)}.`);

  const awaited = new Set(batch.runs.map(({ id }) => id));
  let isQueued = true;
  for (let pauseMs = FIRST_PAUSE_MS; isQueued; pauseMs *= PAUSE_GROWTH) {
    await sleep(Math.min(pauseMs, LONGEST_PAUSE_MS), undefined, { signal }).catch(() => {});
    if (signal.aborted) await slurm('scancel', ['--me', `--name=${name}`]);
    isQueued = !signal.aborted && (await queuedJobs(name)).length > 0;
    for (const id of awaited) {
      const record = readRecord(folder, id);
      if (!record) continue;
      awaited.delete(id);
      batch.onRecord(record);
    }
  }
}

/** Gives the job's number. */
async function submit(name: string, batch: Batch, options: SlurmOptions): Promise<string> {
  const { study, folder } = batch;
  const { tasks, flags } = options;
  const logs = resolve(folder, STUDY_FOLDERS.slurm);
  mkdirSync(logs, { recursive: true });
  const command = [
    ...[process.execPath, CLI, 'sweep', resolve(study.file.path)],
    ...['--engine', study.engine, '--out', resolve(folder)],
  ];
  const script = [
    '#!/bin/sh',
    `exec ${command.map(quotedForShell).join(' ')} \\`,
    `  --shard "$SLURM_ARRAY_TASK_ID/${tasks}" --jobs "\${SLURM_CPUS_PER_TASK:-1}"\n`,
  ].join('\n');
  const output = join(logs.replaceAll('%', '%%'), '%A-%a.log');
  const ours = ['--parsable', `--job-name=${name}`, `--array=1-${tasks}`, `--output=${output}`];
  const answer = await slurm('sbatch', [...flags, ...ours], script);
  return answer.replace(/;.*/, '');
}

function queuedJobs(name: string): Promise<string[]> {
  const words = ['--me', '--noheader', `--name=${name}`, '--format=%F'];
  return slurm('squeue', words).then((answer) => answer.split('\n').filter(Boolean));
}

async function slurm(command: string, words: readonly string[], input = ''): Promise<string> {
  const { failed, code, stdout, stderr, shortMessage } = await execa(command, words, {
    input,
    reject: false,
  });
  if (!failed) return stdout.trim();
  throw new MachineError(
    code === 'ENOENT'
      ? `--executor slurm needs ${command}, which is not on the PATH. Run it on a login node.`
      : `${command} failed: ${stderr || shortMessage}\nThe same command resumes the study.`,
  );
}

function quotedForShell(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}
