/** The child process of `user-namespace.ts`: runs one lab on the kernel engine, and ends. */
import { InterruptedError } from '../errors.js';
import type { Plan } from '../lab/plan.js';
import { failureOf } from './failure.js';
import { isPrivileged } from './launch.js';
import { userNamespaceRefused } from './remedies.js';
import { type RunOptions, runLab } from './run-lab.js';
import type { FromRunner, ToRunner } from './user-namespace.js';

const interruption = new AbortController();
const cutOff = new AbortController();

// The channel closes when the parent dies, even of SIGKILL, and the namespaces must not outlive it.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.on('message', async (message: ToRunner) => {
  if (message.type === 'abort') interruption.abort();
  if (message.type === 'cut-off') cutOff.abort();
  if (message.type !== 'run') return;
  tell(await outcomeOf(message.plan, message.options), () => process.exit(0));
});
tell({ type: 'listening' });

async function outcomeOf(plan: Plan, options: RunOptions): Promise<FromRunner> {
  try {
    if (!(await isPrivileged())) throw userNamespaceRefused('its user namespace has no rights');
    const result = await runLab(plan, {
      ...options,
      signal: interruption.signal,
      cutOff: cutOff.signal,
      onProgress: (progress) => tell({ type: 'progress', progress }),
    });
    return { type: 'result', result };
  } catch (error) {
    if (error instanceof InterruptedError) return { type: 'interrupted' };
    return { type: 'failure', failure: failureOf(error) };
  }
}

function tell(message: FromRunner, onSent: () => void = () => {}): void {
  process.send?.(message, onSent);
}
