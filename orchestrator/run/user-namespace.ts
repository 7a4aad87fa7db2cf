import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { InterruptedError, MachineError } from '../errors.js';
import { onAbort } from '../interruption.js';
import type { Plan } from '../lab/plan.js';
import type { RunResult } from '../report/result.js';
import { errorOf, type Failure } from './failure.js';
import { USE_VIRTUAL_TIME, userNamespaceRefused } from './remedies.js';
import type { Progress, RunOptions } from './run-lab.js';

export type ToRunner =
  | { readonly type: 'run'; readonly plan: Plan; readonly options: RunOptions }
  | { readonly type: 'abort' | 'cut-off' };

export type FromRunner =
  | { readonly type: 'listening' }
  | { readonly type: 'progress'; readonly progress: Progress }
  | { readonly type: 'result'; readonly result: RunResult }
  | { readonly type: 'interrupted' }
  | { readonly type: 'failure'; readonly failure: Failure };

const RUNNER = fileURLToPath(new URL('./user-namespace-runner.js', import.meta.url));

/** A thread can return only to a network namespace that its user namespace owns, hence `--net`. */
export const UNSHARE_FLAGS = ['--user', '--map-root-user', '--net'];

/** A process with threads cannot enter a user namespace, so a child is started inside one. */
export async function runInUserNamespace(plan: Plan, options: RunOptions): Promise<RunResult> {
  const { signal, cutOff, onProgress, ...plainOptions } = options;
  // In a session of its own, it misses the terminal's Ctrl-C and hears of it from us alone.
  const runner = execa('unshare', [...UNSHARE_FLAGS, process.execPath, RUNNER], {
    ipc: true,
    detached: true,
    reject: false,
    stdin: 'ignore',
    buffer: { ipc: false },
  });
  const tell = (message: ToRunner): void => void runner.send(message, () => {});
  const endsOfListening: (() => void)[] = [];
  let last: FromRunner | undefined;
  runner.on('message', (message: FromRunner) => {
    last = message;
    if (message.type === 'progress') onProgress?.(message.progress);
    if (message.type !== 'listening') return;
    tell({ type: 'run', plan, options: plainOptions });
    endsOfListening.push(
      onAbort(signal, () => tell({ type: 'abort' })),
      onAbort(cutOff, () => tell({ type: 'cut-off' })),
    );
  });
  const { code, stderr, shortMessage } = await runner;
  for (const end of endsOfListening) end();

  if (last?.type === 'result') return last.result;
  if (last?.type === 'interrupted') throw new InterruptedError();
  if (last?.type === 'failure') throw errorOf(last.failure);
  throw earlyEnd(code, stderr || shortMessage || '');
}

/** Why a process, which `unshare` may have started, ended with no word of its own. */
export function earlyEnd(code: string | undefined, output: string): Error {
  if (code === 'ENOENT') {
    const problem =
      'Without root, the kernel engine needs `unshare`: install util-linux, or use sudo.';
    return new MachineError(`${problem}\n${USE_VIRTUAL_TIME}`);
  }
  if (output.startsWith('unshare:')) return userNamespaceRefused(output);
  return new Error(`the run's process ended early: ${output}`);
}
