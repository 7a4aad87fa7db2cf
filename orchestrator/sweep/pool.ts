/** Runs on this machine's cores. Each worker is a process, so a run that dies takes no other along. */
import { VERSION } from '../package-info.js';
import { WorkerProcess } from '../worker-process.js';
import { type RunRecord, writeRecord } from './records.js';
import type { StudyRun } from './runs.js';
import type { Study } from './study.js';

const WORKER = new URL('./worker.js', import.meta.url);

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
  const workers = Array.from(
    { length: Math.min(jobs, queue.length) },
    () => new WorkerProcess<Task, Outcome>(WORKER, onDeath),
  );
  const mustTidy = batch.study.engine === 'kernel';
  const stop = (): Promise<unknown> => Promise.all(workers.map((worker) => worker.stop(mustTidy)));
  batch.signal.addEventListener('abort', stop);
  try {
    await Promise.all(workers.map((worker) => drain(queue, worker, batch)));
  } finally {
    queue.length = 0;
    batch.signal.removeEventListener('abort', stop);
    await stop();
  }
}

async function drain(
  queue: StudyRun[],
  worker: WorkerProcess<Task, Outcome>,
  batch: Batch,
): Promise<void> {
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

function onDeath(remark: string): Outcome {
  return { verdict: 'error', cause: 'machine', remarks: [remark], measures: {} };
}
