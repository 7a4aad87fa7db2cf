/** A child process that does one task after another. If a task kills it, no other is lost. */

import { type ChildProcess, fork } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MachineError, MORE_DESCRIPTORS, shortageOf } from './errors.js';

const V8_FLAGS = [
  // As in `cli/main.ts`.
  '--no-allocation-site-pretenuring',
  // A worker has one core. Collecting on several threads would only take time from the others.
  '--single-threaded-gc',
  // Most of what a run makes then dies before it is ever copied.
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
];

const OWN_LIMITS = '/proc/self/limits';
/** With fewer, a child may die as it loads its modules, before it can say why. */
const LEAST_DESCRIPTORS = 128;

/** A child that is asked to stop in the middle of a long computation does not hear of it. */
const STOP_PATIENCE_MS = 400;

/** Starts a process when it needs one: at first, and after a death. */
export class WorkerProcess<Task extends object, Reply extends object> {
  isStopped = false;
  private child: ChildProcess | undefined;
  private ended: Promise<void> = Promise.resolve();
  private settle: (reply: Reply) => void = () => {};

  /** `module` calls {@link serveTasks}. `onDeath` answers a task that the process did not. */
  constructor(
    private readonly module: URL,
    private readonly onDeath: (message: string) => Reply,
  ) {
    refuseFewDescriptors();
  }

  perform(task: Task): Promise<Reply> {
    return new Promise((resolve) => {
      this.settle = resolve;
      this.child ??= this.start();
      // A task that cannot be sent is answered by the process's end.
      if (this.child.connected) this.child.send(task, () => {});
    });
  }

  /** A child that `mustTidy`, as after containers, is never killed. */
  stop(mustTidy = false): Promise<void> {
    this.isStopped = true;
    const { child } = this;
    if (child?.connected) child.disconnect();
    if (child && !mustTidy) setTimeout(() => child.kill('SIGKILL'), STOP_PATIENCE_MS).unref();
    return this.ended;
  }

  private start(): ChildProcess {
    const child = fork(fileURLToPath(this.module), {
      execArgv: V8_FLAGS,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    child.on('message', (reply: Reply) => this.settle(reply));
    this.ended = new Promise((resolve) => {
      const end = (reason: string, shortage?: Error): void => {
        const guess = `the run's process ended early (${reason}), perhaps for want of memory`;
        this.child = undefined;
        this.settle(this.onDeath(shortage?.message ?? guess));
        resolve();
      };
      child.once('exit', (status, signal) => end(signal ?? `status ${status}`));
      child.once('error', (error) => end(error.message, shortageOf(error, 'Cannot start a run')));
    });
    return child;
  }
}

function refuseFewDescriptors(): void {
  const limits = existsSync(OWN_LIMITS) ? readFileSync(OWN_LIMITS, 'utf8') : '';
  const limit = Number(/^Max open files +(\d+)/m.exec(limits)?.[1] ?? Infinity);
  if (limit >= LEAST_DESCRIPTORS) return;
  throw new MachineError(`A process may open only ${limit} files here.\n${MORE_DESCRIPTORS}`);
}

/** The child's side. `signal` aborts when the channel closes, as it does if the parent is killed. */
export function serveTasks<Task>(
  perform: (task: Task, signal: AbortSignal) => Promise<object | undefined>,
): void {
  const interruption = new AbortController();
  process.on('disconnect', () => interruption.abort());
  // A signal to the whole group is the parent's to act on.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => {});
  process.on('message', async (task: Task) => {
    const reply = await perform(task, interruption.signal);
    if (process.connected) process.send?.(reply, () => {});
  });
}
