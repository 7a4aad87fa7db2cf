/** A study as a Slurm job array. Each task is `sweep --shard`, on a folder that all nodes share. */
import { mkdirSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { MachineError, messageOf } from '../errors.js';
import type { Batch } from './pool.js';
import { readRecord, STUDY_FOLDERS } from './records.js';
import { digestOf } from './runs.js';

const CLI = fileURLToPath(new URL('../cli/main.js', import.meta.url));

/** The controller is shared, so it is asked less and less often. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS, PAUSE_GROWTH] = [500, 30_000, 1.2];

/** How long the wait goes on with no answer from the controller and no result from a task. */
const SILENCE_MINUTES = 30;

/** The user's own defaults for these commands could hide our array from them. */
const JOB_FILTER = /^(SQUEUE|SCANCEL)_/;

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

  await waitForArray(name, batch, options);
  if (!signal.aborted) return;
  await slurm('scancel', ['--me', `--name=${name}`]).catch((error) =>
    options.onNote(`The array ${name} may go on: ${reasonOf(error)}`),
  );
}

/** Tasks go on while the controller is busy or restarts, and so does the wait. */
async function waitForArray(name: string, batch: Batch, options: SlurmOptions): Promise<void> {
  const { signal } = batch;
  const awaited = new Set(batch.runs.map(({ id }) => id));
  let lastNewsMs = Date.now();
  let wasFailing = false;
  for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs *= PAUSE_GROWTH) {
    await sleep(Math.min(pauseMs, LONGEST_PAUSE_MS), undefined, { signal }).catch(() => {});
    const answer = await queuedJobs(name, signal).catch(reasonOf);
    const hasFailed = typeof answer === 'string';
    if (collectRecords(batch, awaited) > 0 || !hasFailed) lastNewsMs = Date.now();
    if (signal.aborted || (hasFailed ? awaited.size : answer.length) === 0) return;
    if (hasFailed && Date.now() - lastNewsMs >= SILENCE_MINUTES * 60_000) {
      throw new MachineError(
        `For ${SILENCE_MINUTES} minutes Slurm has not answered, and no run has ended: ${answer}\n` +
          'The array may go on, and the same command waits for it again.',
      );
    }
    if (hasFailed && !wasFailing) options.onNote(`Still waiting, though ${answer}`);
    wasFailing = hasFailed;
  }
}

/** Reports the awaited runs that have ended, strikes them off, and counts them. */
function collectRecords(batch: Batch, awaited: Set<string>): number {
  const before = awaited.size;
  for (const id of awaited) {
    const record = readRecord(batch.folder, id);
    if (!record) continue;
    awaited.delete(id);
    batch.onRecord(record);
  }
  return before - awaited.size;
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
  const answer = await slurm('sbatch', [...flags, ...ours], { input: script });
  return answer.replace(/;.*/, '');
}

async function queuedJobs(name: string, cancelSignal?: AbortSignal): Promise<string[]> {
  // Without --all, jobs in a hidden partition are left out.
  const words = ['--me', '--all', '--noheader', `--name=${name}`, '--format=%F'];
  const answer = await slurm('squeue', words, cancelSignal && { cancelSignal });
  return answer.split('\n').filter(Boolean);
}

async function slurm(
  command: string,
  words: readonly string[],
  options?: { readonly input?: string; readonly cancelSignal?: AbortSignal },
): Promise<string> {
  const variables = Object.entries(process.env).filter(([name]) => !JOB_FILTER.test(name));
  const { failed, code, stdout, stderr, shortMessage } = await execa(command, words, {
    input: '',
    ...options,
    env: Object.fromEntries(variables),
    extendEnv: false,
    reject: false,
  });
  if (!failed) return stdout.trim();
  throw new MachineError(
    code === 'ENOENT'
      ? `--executor slurm needs ${command}, which is not on the PATH. Run it on a login node.`
      : `${command} failed: ${stderr || shortMessage}\nThe same command resumes the study.`,
  );
}

function reasonOf(error: unknown): string {
  return messageOf(error).replace(/\n.*/s, '');
}

function quotedForShell(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}
