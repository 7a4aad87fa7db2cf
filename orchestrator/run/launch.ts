import { MachineError, messageOf } from '../errors.js';
import type { Plan } from '../lab/plan.js';
import { IS_SUPPORTED } from '../linux/support.js';
import type { RunResult } from '../report/result.js';
import { USE_VIRTUAL_TIME, withRemedy } from './remedies.js';
import { type RunOptions, runLab } from './run-lab.js';

/** Runs a lab wherever it can run: in this process, or in one with a user namespace of its own. */
export async function launch(plan: Plan, options: RunOptions): Promise<RunResult> {
  try {
    if (options.engine === 'sim' || (await isPrivileged())) return await runLab(plan, options);
    const { runInUserNamespace } = await import('./user-namespace.js');
    return await runInUserNamespace(plan, options);
  } catch (error) {
    throw withRemedy(error);
  }
}

/** Whether the kernel engine can run in this very process. Throws if it can run in none. */
export async function isPrivileged(): Promise<boolean> {
  const { platform, arch } = process;
  if (!IS_SUPPORTED) {
    const problem = `The kernel engine needs Linux on x64 or arm64; this is ${platform} on ${arch}.`;
    throw new MachineError(`${problem}\n${USE_VIRTUAL_TIME}`);
  }
  const { mayCreateNamespaces } = await import('../linux/namespace.js').catch((cause: unknown) => {
    const problem = `The kernel engine cannot reach the system: ${messageOf(cause)}`;
    const remedy = 'Install the package again, with its optional dependencies.';
    throw new MachineError(`${problem}\n${remedy}\n${USE_VIRTUAL_TIME}`, { cause });
  });
  return mayCreateNamespaces();
}
