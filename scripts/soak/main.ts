/**
 * `npm run soak -- [--runs N] [--busy] [LAB...]` goes round labs on the kernel, to find a verdict
 * that depends on luck and anything that a run leaves behind. With `--busy`, every other run has a
 * busy loop on each processor.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { $ } from 'zx';
import { itemAt } from '../../orchestrator/lab/plan.js';
import type { RunResult } from '../../orchestrator/report/result.js';
import { CLI } from '../bench/measure.js';
import { Watch } from './leftovers.js';
import { stallOnceSending } from './stall.js';
import { roundOf, type Trial } from './trials.js';

type Grade = 'right' | 'inconclusive' | 'wrong';

/** Of the runs that must pass. */
const MOST_INCONCLUSIVE = 1 / 50;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string' }, busy: { type: 'boolean', default: false } },
});
const round = roundOf(positionals);
const runs = Number(values.runs ?? round.length);
if (round.length === 0) throw new Error('none of those labs runs on any kernel in real time');
if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a whole number from 1');

const tally = new Map<string, Record<Grade | 'left something behind', number>>();
for (let run = 0; run < runs; run++) {
  const trial = itemAt(round, run % round.length);
  // A round of even length must not give the load to the same labs each time.
  const isBusy = values.busy && ((run % round.length) + Math.floor(run / round.length)) % 2 === 1;
  const { grade, leftovers, remark } = await withLoad(isBusy, () => runOnce(trial));
  const kind = `must ${trial.verdict}${isBusy ? ', busy' : ''}`;
  const counts = tally.get(kind) ?? {
    right: 0,
    inconclusive: 0,
    wrong: 0,
    'left something behind': 0,
  };
  tally.set(kind, counts);
  counts[grade]++;
  if (leftovers.length > 0) counts['left something behind']++;
  console.log(`${run + 1} ${trial.name} (${kind}): ${grade}${remark}`);
  for (const leftover of leftovers) console.log(`  left behind: ${leftover}`);
  if (grade === 'wrong' || leftovers.length > 0) process.exitCode = 1;
}
console.table(Object.fromEntries(tally));
for (const [kind, { right, inconclusive, wrong }] of tally) {
  const most = Math.ceil((right + inconclusive + wrong) * MOST_INCONCLUSIVE);
  if (!kind.startsWith('must pass') || inconclusive <= most) continue;
  console.log(`${kind}: more than ${most} were inconclusive`);
  process.exitCode = 1;
}

/** Keeps the folder of a run that did not give the right verdict. */
async function runOnce(
  trial: Trial,
): Promise<{ grade: Grade; leftovers: string[]; remark: string }> {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-soak-'));
  const watch = new Watch();
  const words = [process.execPath, CLI, 'run', ...trial.words, '--json', '--out', folder];
  const command = $({ nothrow: true, quiet: true, ...watch.options })`${words}`.run();
  if (trial.stallMs && command.pid) await stallOnceSending(command.pid, folder, trial.stallMs);
  const { stdout, stderr } = await command;
  const leftovers = watch.leftovers();
  if (stdout === '') return { grade: 'wrong', leftovers, remark: `, did not run: ${stderr}` };
  const grade = gradeOf(JSON.parse(stdout), trial);
  if (grade === 'right') rmSync(folder, { recursive: true });
  return { grade, leftovers, remark: grade === 'right' ? '' : `, see ${folder}` };
}

function gradeOf({ verdict }: RunResult, trial: Trial): Grade {
  if (verdict === trial.verdict) return 'right';
  if (trial.verdict === 'not pass') return verdict === 'pass' ? 'wrong' : 'right';
  return verdict === 'inconclusive' ? 'inconclusive' : 'wrong';
}

async function withLoad<Result>(isBusy: boolean, work: () => Promise<Result>): Promise<Result> {
  const length = isBusy ? availableParallelism() : 0;
  const loops = Array.from({ length }, () => new Worker('for (;;);', { eval: true }));
  try {
    return await work();
  } finally {
    await Promise.all(loops.map((loop) => loop.terminate()));
  }
}
