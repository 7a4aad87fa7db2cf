/** The child process of `user-namespace.ts`: runs one lab on the kernel engine, and ends. */
import type { Plan } from '../lab/plan.js';
import { failureOf } from './failure.js';
import { isPrivileged } from './launch.js';
import { userNamespaceRefused } from './remedies.js';
import { type RunOptions, runLab } from './run-lab.js';
import type { FromRunner, ToRunner } from './user-namespace.js';

const interruption = new AbortController();

// The channel closes when the parent dies, even of SIGKILL, and the namespaces must not outlive it.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.on('message', async (message: ToRunner) => {
  if (message.type === 'abort') interruption.abort();
  else tell(await outcomeOf(message.plan, message.options), () => process.exit(0));
});
tell({ type: 'listening' });

async function outcomeOf(plan: Plan, options: RunOptions): Promise<FromRunner> {
  try {
    if (!(await isPrivileged())) throw userNamespaceRefused('its user namespace has no rights');
    const result = await runLab(plan, {
      ...options,
      signal: interruption.signal,
      onProgress: (progress) => tell({ type: 'progress', progress }),
    });
    return { type: 'result', result };
  } catch (error) {
    return { type: 'failure', failure: failureOf(error) };
  }
}

function tell(message: FromRunner, onSent: () => void = () => {}): void {
  process.send?.(message, onSent);
}
