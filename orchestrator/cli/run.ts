import type { EngineName, ForwardingName } from '../engines/engine.js';
import { InputError } from '../errors.js';
import type { Overrides } from '../lab/load.js';
import type { RunResult } from '../report/result.js';
import { formatSummary } from '../report/summary.js';
import { formatTally } from '../report/tally.js';
import { EXIT, statusOfVerdicts } from './exit-status.js';
import { abortOnInterrupt } from './interrupt.js';
import { loadLabs } from './load-labs.js';
import { folderFor, runWithProgress } from './one-run.js';
import { styleOf } from './terminal.js';

export interface RunFlags extends Overrides {
  readonly engine: EngineName;
  readonly forwarding?: ForwardingName;
  readonly out?: string;
  readonly json?: boolean;
}

/** Gives the exit status. */
export async function runCommand(paths: readonly string[], flags: RunFlags): Promise<number> {
  if (flags.forwarding && flags.engine !== 'kernel') {
    throw new InputError('--forwarding chooses a back end of the kernel engine, and of no other.');
  }
  const labs = loadLabs(paths, flags);
  const interruption = abortOnInterrupt();
  const results: RunResult[] = [];
  for (const { plan } of labs) {
    if (interruption.signal.aborted) return EXIT.interrupted;
    const folder = folderFor(plan, flags.out, labs.length);
    const result = await runWithProgress(plan, flags, folder, interruption);
    results.push(result);
    if (flags.json) {
      console.log(JSON.stringify(result));
    } else {
      if (results.length > 1) console.log();
      console.log(formatSummary(result, plan, styleOf(process.stdout)).trimEnd());
      console.log(`Run folder: ${folder}`);
    }
  }
  if (labs.length > 1 && !flags.json) console.log(`\n${formatTally(results, labs.length)}`);
  return statusOfVerdicts(results.map((result) => result.verdict));
}
