/** The child process of `user-namespace.ts`: runs one lab on the kernel engine, and ends. */
import { MachineError } from '../errors.js';
import type { Plan } from '../lab/plan.js';
import { isPrivileged } from './launch.js';
import { userNamespaceRefused, withRemedy } from './remedies.js';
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
  } catch (thrown) {
    const error = withRemedy(thrown);
    if (error instanceof MachineError) return { type: 'machine-error', text: error.message };
    return { type: 'fault', text: error instanceof Error ? `${error.stack}` : String(error) };
  }
}

function tell(message: FromRunner, onSent: () => void = () => {}): void {
  process.send?.(message, onSent);
}
