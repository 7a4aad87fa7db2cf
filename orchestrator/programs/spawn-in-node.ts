import type { ChildProcess } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { execa, type Options, type ResultPromise } from 'execa';
import type { Command } from '../lab/plan.js';
import { inNamespace } from '../linux/namespace.js';

/** The child dies with the testbed, and every descendant dies with the child. */
const CONFINEMENT = ['--pdeathsig', 'KILL', 'unshare', '--pid', '--fork', '--kill-child'];

/**
 * The first process of a PID namespace ignores most signals, so a shell stands there and the command
 * is its child. The words reach the command as they are: the shell never reads them as code.
 */
const INIT_SCRIPT = [
  // The shell's own remarks, such as "Terminated", are no part of the command's output.
  'exec 9>&2 2>/dev/null',
  'stopping=; trap stopping=yes TERM',
  // With exec, a name is a program's and never one of the shell's built-ins.
  '(exec 2>&9 9>&-; exec "$@")',
  'status=$?',
  // The shell's exit kills the rest, who may still be flushing. Signal 0 asks if any is left.
  'while [ "$stopping" ] && kill -s 0 -- -1; do sleep 0.05; done',
  'exit $status',
];
const INIT = ['sh', '-c', INIT_SCRIPT.join('; '), 'sh'];

/**
 * Starts a command in a node's network namespace, from the main thread. Killing the result with
 * SIGKILL ends all that the command has started. A command that is not found exits with 127.
 */
export function spawnInNode<Given extends Options>(
  namespace: number,
  command: Command,
  options: Given,
): ResultPromise<NonNullable<unknown> & Given> {
  // In a session of its own, it misses the terminal's Ctrl-C, and the run ends it in good order.
  const detached: Given = { ...options, detached: true };
  return inNamespace(namespace, () =>
    execa('setpriv', [...CONFINEMENT, ...INIT, ...command], detached),
  );
}

/** Signals every process of a command that `spawnInNode` started. The wrapper passes nothing on. */
export function signalInNode(
  wrapper: Pick<ChildProcess, 'pid' | 'exitCode' | 'signalCode'>,
  signal: 'SIGTERM' | 'SIGKILL',
): void {
  const { pid, exitCode, signalCode } = wrapper;
  if (pid === undefined || exitCode !== null || signalCode !== null) return;
  // The wrapper's process group holds the namespace's first process, whose death ends the rest.
  for (const target of signal === 'SIGKILL' ? [-pid] : descendantsOf(pid)) {
    unlessGone(() => process.kill(target, signal));
  }
}

/** Parents come before their children. A process group would miss those that have left it. */
function descendantsOf(ancestor: number): number[] {
  const children = new Map<number, number[]>();
  for (const pid of readdirSync('/proc').map(Number).filter(Number.isInteger)) {
    const status = unlessGone(() => readFileSync(`/proc/${pid}/status`, 'utf8')) ?? '';
    const parent = Number(/^PPid:\s*(\d+)/m.exec(status)?.[1]);
    children.set(parent, [...(children.get(parent) ?? []), pid]);
  }
  const family = new Set([ancestor]);
  for (const pid of family) for (const child of children.get(pid) ?? []) family.add(child);
  return [...family].slice(1);
}

/** A process may end at any moment. */
function unlessGone<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
