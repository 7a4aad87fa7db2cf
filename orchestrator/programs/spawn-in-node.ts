import { execa, type Options, type ResultPromise } from 'execa';
import type { Command } from '../lab/plan.js';
import { inNamespace } from '../linux/namespace.js';

/** The child dies with the testbed, and every descendant dies with the child. */
const CONFINEMENT = ['--pdeathsig', 'KILL', 'unshare', '--pid', '--fork', '--kill-child'];

/**
 * The first process of a PID namespace ignores most signals, so a shell stands there and the command
 * is its child. The words reach the command as they are: the shell never reads them as code.
 */
const INIT = ['sh', '-c', '"$@"; exit $?', 'sh'];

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
