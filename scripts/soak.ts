/**
 * `npm run soak -- [--runs N] [--busy] LAB...` runs labs on the kernel again and again, to find a
 * verdict that depends on luck. `--busy` keeps every processor busy meanwhile.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { $ } from 'zx';
import { findLabs } from '../orchestrator/lab/find-labs.js';
import { loadLab } from '../orchestrator/lab/load.js';
import type { RunResult } from '../orchestrator/report/result.js';
import { CLI } from './bench/measure.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '20' }, busy: { type: 'boolean', default: false } },
});

const busyLoops = values.busy ? availableParallelism() : 0;
for (let count = 0; count < busyLoops; count++) new Worker('for (;;);', { eval: true }).unref();

const labs = findLabs(positionals.length > 0 ? positionals : ['topologies/first-tree.yaml']);
for (const path of labs.filter((lab) => !loadLab(lab).tags.includes('long'))) {
  const results: RunResult[] = [];
  for (let run = 0; run < Number(values.runs); run++) results.push(await runOnce(path));
  const passes = results.filter((result) => result.verdict === 'pass').length;
  const receivers = results
    .flatMap((result) => Object.values(result.flows))
    .flatMap((flow) => Object.values(flow.receivers));
  const total = (key: 'received' | 'lost' | 'duplicates'): string =>
    `${receivers.reduce((sum, receiver) => sum + receiver[key], 0)} ${key}`;
  const packets = [total('received'), total('lost'), total('duplicates')].join(', ');
  console.log(`${path}: ${passes} of ${results.length} passed; ${packets}`);
  if (passes < results.length) process.exitCode = 1;
}

/** Keeps the folder of a run that did not pass. */
async function runOnce(path: string): Promise<RunResult> {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-soak-'));
  const words = [process.execPath, CLI, 'run', path, '--json', '--out', folder];
  const { stdout, stderr } = await $({ nothrow: true, quiet: true })`${words}`;
  if (stdout === '') throw new Error(`${path} did not run: ${stderr}`);
  const result: RunResult = JSON.parse(stdout);
  if (result.verdict === 'pass') rmSync(folder, { recursive: true });
  else console.log(`${path}: ${result.verdict}, see ${folder}`);
  return result;
}
