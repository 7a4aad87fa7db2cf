import { constants } from 'node:os';
import type { Command } from '../lab/plan.js';
import type { ProgramOutput, RunningProgram } from '../run/lab-node.js';
import { signalInNode, spawnInNode } from './spawn-in-node.js';

/** Says on descriptor 3 that all before it worked, which no exit status could tell. */
const HERALD = ['sh', '-c', 'echo >&3 && exec "$@" 3>&-', 'sh'];

export interface ProgramSetting {
  readonly namespace: number;
  readonly directory: string;
  readonly variables: Readonly<Record<string, string>>;
}

/** Starts a user's command in a node that is just a network namespace. */
export function startProgram(
  command: Command,
  { namespace, directory, variables }: ProgramSetting,
  output: ProgramOutput,
): RunningProgram {
  const child = spawnInNode(namespace, [...HERALD, ...command], {
    cwd: directory,
    env: variables,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    buffer: false,
    reject: false,
  });
  let hasStarted = false;
  let wasStoppedEarly = false;
  child.stdout.on('data', (bytes: Buffer) => output.stdout.write(bytes));
  child.stderr.on('data', (bytes: Buffer) => output.stderr.write(bytes));
  child.stdio[3].on('data', () => {
    hasStarted = true;
  });

  const exited = child.then(({ exitCode, signal, originalMessage }) => {
    const status = signal === undefined ? exitCode : 128 + constants.signals[signal];
    if (wasStoppedEarly) throw new Error('it was stopped before it had started');
    if (hasStarted && status !== undefined) return status;
    throw new Error(originalMessage || 'setpriv and unshare could not give it a PID namespace');
  });
  const stop = (signal: 'SIGTERM' | 'SIGKILL'): void => {
    const isAlive = child.pid !== undefined && child.exitCode === null && !child.signalCode;
    wasStoppedEarly ||= isAlive && !hasStarted;
    signalInNode(child, hasStarted ? signal : 'SIGKILL');
  };
  return { exited, stop };
}
