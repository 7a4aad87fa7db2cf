/** The child process of `explore.ts`. */
import { type Failure, failureOf } from '../run/failure.js';
import { serveTasks } from '../worker-process.js';
import type { Subject } from './subject.js';
import { type Shrunk, shrinkSchedule, trySchedule } from './tasks.js';
import type { Invariant } from './trial-lab.js';

export interface Task {
  readonly subject: Subject;
  readonly seed: number;
  /** Shrinks the schedule, which has broken this. */
  readonly broken?: Invariant;
}

export interface Reply {
  readonly broken?: Invariant | undefined;
  readonly shrunk?: Shrunk;
  readonly failure?: Failure;
}

serveTasks(async ({ subject, seed, broken }: Task, signal): Promise<Reply> => {
  try {
    if (broken === undefined) return { broken: await trySchedule(subject, seed, signal) };
    return { shrunk: await shrinkSchedule(subject, seed, broken, signal) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
});
