/** For benchmarks whose figures come from a run's folder, and not from the time that it took. */
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { $ } from 'zx';
import type { RunResult } from '../../orchestrator/report/result.js';
import { CLI, median } from './measure.js';

/** Runs a lab on the kernel, under the command `prefix` if any. It may be inconclusive. */
export async function inspectRun<Figures>(
  lab: object,
  inspect: (result: RunResult, folder: string) => Figures | Promise<Figures>,
  prefix: readonly string[] = [],
): Promise<Figures> {
  const scratch = mkdtempSync(join(tmpdir(), 'testbed-bench-'));
  const [path, folder] = [join(scratch, 'lab.yaml'), join(scratch, 'run')];
  try {
    writeFileSync(path, JSON.stringify(lab));
    const words = [...prefix, process.execPath, CLI, 'run', path, '--out', folder];
    const output = await $({ quiet: true, nothrow: true })`${words}`;
    const resultPath = join(folder, 'result.json');
    if (!existsSync(resultPath)) throw new Error(`the lab did not run:\n${output}`);
    const result: RunResult = JSON.parse(readFileSync(resultPath, 'utf8'));
    if (result.verdict === 'fail') throw new Error(`the lab failed:\n${output}`);
    return await inspect(result, folder);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** Such as "12 ms (9 to 15)". */
export function withRange(values: readonly number[], unit: string, digits = 0): string {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map(
    (value) => value.toLocaleString('en', { maximumFractionDigits: digits }),
  );
  return `${middle} ${unit} (${least} to ${most})`;
}
