/** Runs on this machine's cores. Each worker is a process, so a run that dies takes no other along. */

import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { shortageOf } from '../errors.js';
import { VERSION } from '../package-info.js';
import { type RunRecord, writeRecord } from './records.js';
import type { StudyRun } from './runs.js';
import type { Study } from './study.js';

const WORKER = fileURLToPath(new URL('./worker.js', import.meta.url));

const V8_FLAGS = [
  // As in `cli/main.ts`.
  '--no-allocation-site-pretenuring',
  // A worker has one core. Collecting on several threads would only take time from the others.
  '--single-threaded-gc',
  // Most of what a run makes then dies before it is ever copied.
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
];

export interface Task {
  readonly study: Study;
  readonly run: StudyRun;
  readonly folder: string;
}

export type Outcome = Pick<RunRecord, 'verdict' | 'cause' | 'remarks' | 'measures'>;

/** What either executor is given. It leaves a record of each run in the folder. */
export interface Batch {
  readonly study: Study;
  readonly runs: readonly StudyRun[];
  readonly folder: string;
  /** Aborting drops the runs that are under way. */
  readonly signal: AbortSignal;
  onRecord(record: RunRecord): void;
}

export async function runInPool(batch: Batch, jobs: number): Promise<void> {
  const queue = batch.runs.toReversed();
  const workers = Array.from({ length: Math.min(jobs, queue.length) }, () => new Worker());
  const stop = (): Promise<unknown> => Promise.all(workers.map((worker) => worker.stop()));
  batch.signal.addEventListener('abort', stop);
  try {
    await Promise.all(workers.map((worker) => drain(queue, worker, batch)));
  } finally {
    queue.length = 0;
    batch.signal.removeEventListener('abort', stop);
    await stop();
  }
}

async function drain(queue: StudyRun[], worker: Worker, batch: Batch): Promise<void> {
  const { study, folder, signal } = batch;
  for (let run = queue.pop(); run && !signal.aborted; run = queue.pop()) {
    const outcome = await worker.perform({ study, run, folder });
    if (worker.isStopped) return;
    const { id, point, seed } = run;
    const record: RunRecord = { format: 1, id, point, seed, testbed: VERSION, ...outcome };
    writeRecord(folder, record);
    batch.onRecord(record);
  }
}

/** Starts a process when it needs one: at first, and after a death. */
class Worker {
  isStopped = false;
  private child: ChildProcess | undefined;
  private ended: Promise<void> = Promise.resolve();
  private settle: (outcome: Outcome) => void = () => {};

  perform(task: Task): Promise<Outcome> {
    return new Promise((resolve) => {
      this.settle = resolve;
      this.child ??= this.start();
      // A task that cannot be sent is answered by the process's end.
      if (this.child.connected) this.child.send(task, () => {});
    });
  }

  stop(): Promise<void> {
    this.isStopped = true;
    if (this.child?.connected) this.child.disconnect();
    return this.ended;
  }

  private start(): ChildProcess {
    const child = fork(WORKER, {
      execArgv: V8_FLAGS,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    child.on('message', (outcome: Outcome) => this.settle(outcome));
    this.ended = new Promise((resolve) => {
      const end = (reason: string, shortage?: Error): void => {
        const guess = `the run's process ended early (${reason}), perhaps for want of memory`;
        const remarks = [shortage?.message ?? guess];
        this.child = undefined;
        this.settle({ verdict: 'error', cause: 'machine', remarks, measures: {} });
        resolve();
      };
      child.once('exit', (status, signal) => end(signal ?? `status ${status}`));
      child.once('error', (error) => end(error.message, shortageOf(error, 'Cannot start a run')));
    });
    return child;
  }
}
