/**
 * `npm run centre-study` repeats section 4.2 of Shukla, Klinker and Boyer (NPS-EC-94-012). It is no
 * study file, since each lab's costs follow from the trees of the labs before it.
 */
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Command, InvalidArgumentError } from 'commander';
import { range } from '../../orchestrator/lists.js';
import { drawSvg } from '../../orchestrator/sweep/plot.js';
import { figuresOf } from './figures.js';
import { type Case, DEGREES, type Failure, type Stack } from './stack.js';
import { interactionsCsv, summaryTable } from './tables.js';

const INTERACTIONS = 5;

/** Room for a run's short-lived messages, which otherwise cost a fifth of the time to collect. */
const WORKER_OPTIONS = { resourceLimits: { maxYoungGenerationSizeMb: 192 } };

const { seeds, stackAll, out } = new Command('centre-study')
  .option('--seeds <n>', 'run the seeds from 1 to this', parseCount, 30)
  .option('--stack-all', 'stack interactions at every degree, and not only at 3', false)
  .option('--out <dir>', 'the folder for the plots and the values', 'runs/centre-study')
  .parse()
  .opts<{ seeds: number; stackAll: boolean; out: string }>();

mkdirSync(out, { recursive: true });
const cases = DEGREES.flatMap((degree, index) => {
  const interactions = index === 0 || stackAll ? INTERACTIONS : 1;
  return range(seeds).map((n) => ({ degree, seed: n + 1, interactions }));
});
const outcomes = await runOnAllCores(cases);
const failures = outcomes.filter((outcome) => 'reason' in outcome);
for (const { degree, seed, reason } of failures) {
  console.error(`Seed ${seed} is left out, as it failed at degree ${degree}. ${reason}`);
  process.exitCode = 1;
}
const whole = outcomes
  .filter((outcome) => 'steps' in outcome)
  .filter(({ seed }) => !failures.some((failure) => failure.seed === seed));
if (whole.length > 0) await report(whole);

async function report(stacks: readonly Stack[]): Promise<void> {
  writeFileSync(join(out, 'networks.json'), `${JSON.stringify(stacks)}\n`);
  writeFileSync(join(out, 'interactions.csv'), interactionsCsv(stacks));
  for (const [name, figure] of figuresOf(stacks)) {
    writeFileSync(join(out, `${name}.svg`), await drawSvg(figure));
  }
  console.log(`${summaryTable(stacks)}\nPlots and values: ${out}`);
}

async function runOnAllCores(all: readonly Case[]): Promise<(Stack | Failure)[]> {
  const queue = [...all];
  const done: (Stack | Failure)[] = [];
  const drain = async (): Promise<void> => {
    const worker = new Worker(new URL('./worker.js', import.meta.url), WORKER_OPTIONS);
    for (let next = queue.shift(); next; next = queue.shift()) {
      worker.postMessage(next);
      done.push(...(await once(worker, 'message')));
      if (process.stderr.isTTY) process.stderr.write(`${done.length} of ${all.length} networks\r`);
    }
    await worker.terminate();
  };
  await Promise.all(range(Math.min(availableParallelism(), all.length)).map(drain));
  return done.sort((a, b) => a.degree - b.degree || a.seed - b.seed);
}

function parseCount(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number from 1 to 9999.');
}
