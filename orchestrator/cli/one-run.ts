/** What the commands that run labs share: a run's folder, and its progress. */
import type { Plan } from '../lab/plan.js';
import type { RunResult } from '../report/result.js';
import { printable } from '../report/text.js';
import { launch } from '../run/launch.js';
import {
  claimFolder,
  createDefaultFolder,
  createNewFolder,
  releaseIfUnused,
} from '../run/run-folder.js';
import type { RunOptions } from '../run/run-lab.js';
import type { Interruption } from './interrupt.js';
import { ProgressLine } from './terminal.js';

export function folderFor(plan: Plan, out: string | undefined, labCount: number): string {
  if (out === undefined) return createDefaultFolder(plan.name);
  return labCount === 1 ? claimFolder(out) : createNewFolder(out, plan.name);
}

export async function runWithProgress(
  plan: Plan,
  { engine, forwarding }: Pick<RunOptions, 'engine' | 'forwarding'>,
  folder: string,
  interruption: Interruption,
  name: string = plan.name,
): Promise<RunResult> {
  const line = new ProgressLine({ name: printable(name), durationMs: plan.durationMs });
  try {
    return await launch(plan, {
      engine,
      forwarding,
      folder,
      ...interruption,
      onProgress: (step) => line.show(step),
    });
  } catch (error) {
    releaseIfUnused(folder);
    throw error;
  } finally {
    line.clear();
  }
}
