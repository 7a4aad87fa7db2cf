import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadLab, type Overrides } from '../../orchestrator/lab/load.js';
import type { Plan } from '../../orchestrator/lab/plan.js';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import type { RunResult } from '../../orchestrator/report/result.js';
import { runLab } from '../../orchestrator/run/run-lab.js';

export interface ExampleRun {
  readonly plan: Plan;
  readonly result: RunResult;
  /** It lasts until `measure` has returned. */
  readonly folder: string;
}

/** Runs a lab of `topologies/` in virtual time. */
export async function runExample<Measures>(
  name: string,
  overrides: Overrides,
  measure: (run: ExampleRun) => Measures | Promise<Measures>,
): Promise<Measures> {
  const plan = loadLab(join(PACKAGE_ROOT, 'topologies', `${name}.yaml`), overrides);
  const folder = mkdtempSync(join(tmpdir(), 'testbed-table-'));
  try {
    return await measure({
      plan,
      folder,
      result: await runLab(plan, { engine: 'sim', folder, report: false }),
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
