/** `testbed up`: starts the lab's own process, and lets go of it at time zero. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { codeOf } from '../errors.js';
import type { Plan } from '../lab/plan.js';
import { errorOf, type Failure } from '../run/failure.js';
import { isPrivileged } from '../run/launch.js';
import type { Progress, RunOptions } from '../run/run-lab.js';
import { earlyEnd, UNSHARE_FLAGS } from '../run/user-namespace.js';
import { hostsFile } from './hosts-file.js';
import { fileOf, handOver, type LabRecord, lastWordsOf, registryFolder } from './registry.js';

export interface ToLab extends Pick<RunOptions, 'forwarding'> {
  readonly plan: Plan;
  readonly record: LabRecord;
}

export type FromLab =
  | { readonly type: 'progress'; readonly progress: Progress }
  | { readonly type: 'up'; readonly warnings: readonly string[] }
  | { readonly type: 'failure'; readonly failure: Failure };

type LaunchOptions = Pick<RunOptions, 'forwarding' | 'onProgress'> & {
  readonly signal: AbortSignal;
};

const LAB_MAIN = fileURLToPath(new URL('./lab-main.js', import.meta.url));

/** Gives the warnings of its start, or nothing if `signal` came first. */
export async function launchLab(
  plan: Plan,
  claimed: LabRecord,
  { forwarding, signal, onProgress }: LaunchOptions,
): Promise<readonly string[] | undefined> {
  writeFileSync(fileOf(claimed, 'hosts'), hostsFile(plan));
  const child = await spawnLab(claimed);
  const order: ToLab = { plan, record: handOver(claimed, child.pid ?? 0), forwarding };
  child.send(order, () => {});
  const abort = (): void => void child.kill('SIGTERM');
  if (signal.aborted) abort();
  signal.addEventListener('abort', abort);

  const outcome = await new Promise<FromLab | undefined>((resolve) => {
    let last: FromLab | undefined;
    child.on('close', () => resolve(last));
    child.on('message', (message: FromLab) => {
      last = message;
      if (message.type === 'progress') onProgress?.(message.progress);
      if (message.type === 'up' && !signal.aborted) resolve(message);
    });
  });
  signal.removeEventListener('abort', abort);
  if (signal.aborted) return undefined;
  if (outcome?.type === 'failure') throw errorOf(outcome.failure);
  if (outcome?.type !== 'up') throw earlyEnd(undefined, lastWordsOf(claimed));
  if (child.connected) child.disconnect();
  child.unref();
  return outcome.warnings;
}

async function spawnLab(record: LabRecord): Promise<ChildProcess> {
  const wrapper = (await isPrivileged()) ? [] : ['unshare', ...UNSHARE_FLAGS];
  const [file = '', ...words] = [...wrapper, process.execPath, LAB_MAIN];
  const log = openSync(fileOf(record, 'log'), 'w');
  const child = spawn(file, words, {
    cwd: '/',
    // In a user namespace it has another user id, and would look in another folder.
    env: { ...process.env, TESTBED_LIVE_DIR: registryFolder() },
    stdio: ['ignore', log, log, 'ipc'],
    serialization: 'advanced',
    detached: true,
  });
  closeSync(log);
  await once(child, 'spawn').catch((error: unknown) => {
    throw earlyEnd(codeOf(error), String(error));
  });
  return child;
}
