import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const SWEEPER = fileURLToPath(new URL('./sweeper-main.js', import.meta.url));

/**
 * What `testbed exec` starts is no child of the lab, and would keep its namespace alive. So a process
 * stands by to end all that is in these namespaces: when the result is called, or when we die.
 */
export function startSweeper(namespaces: readonly number[]): () => Promise<void> {
  const sweeper = spawn(process.execPath, [SWEEPER, `${namespaces.length}`, `${process.pid}`], {
    stdio: ['pipe', 'ignore', 'inherit', ...namespaces],
    detached: true,
  });
  const exited = once(sweeper, 'exit');
  return async () => {
    sweeper.stdin?.destroy();
    await exited;
  };
}
