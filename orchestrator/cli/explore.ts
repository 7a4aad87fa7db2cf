import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { formatTime } from '../../agents/core/units.js';
import { counted } from '../checks/outcome.js';
import { codeOf, MachineError, messageOf } from '../errors.js';
import { Explorer, type Finding } from '../explore/explore.js';
import { type Subject, subjectOf } from '../explore/subject.js';
import type { Overrides } from '../lab/load.js';
import { printable } from '../report/text.js';
import { asFolderName, claimEmptyFolder, createDefaultFolder } from '../run/run-folder.js';
import { EXIT } from './exit-status.js';
import { abortOnInterrupt } from './interrupt.js';
import { loadLabs } from './load-labs.js';
import { redraw, styleOf } from './terminal.js';

export interface ExploreFlags extends Overrides {
  readonly schedules: number;
  readonly jobs?: number;
  readonly out?: string;
  readonly json?: boolean;
}

interface Exploration {
  readonly format: 1;
  readonly lab: string;
  readonly schedules: number;
  readonly clean: number;
  readonly quietMs: number;
  readonly failures: readonly (Omit<Finding, 'lab'> & { readonly path: string })[];
}

/** Gives the exit status. */
export async function exploreCommand(paths: string[], flags: ExploreFlags): Promise<number> {
  const labs = loadLabs(paths, { seed: flags.seed, set: flags.set, engine: 'sim' });
  const subjects = labs.map(({ plan }) => subjectOf(plan));
  let folder = flags.out && claimEmptyFolder(flags.out);
  const explorer = new Explorer(flags.jobs ?? availableParallelism());
  const { signal } = abortOnInterrupt();
  signal.addEventListener('abort', () => explorer.stop());
  const all: Exploration[] = [];
  try {
    for (const subject of subjects) {
      const findings = await exploreWithProgress(explorer, subject, flags.schedules);
      if (signal.aborted) return EXIT.interrupted;
      const failures = findings.map(({ lab, ...finding }) => {
        folder ||= createDefaultFolder('explore');
        return { ...finding, path: writeLab(folder, `${subject.plan.name}-${finding.seed}`, lab) };
      });
      const { schedules } = flags;
      const clean = failures.reduce((rest, { seeds }) => rest - seeds.length, schedules);
      const { plan, quietMs } = subject;
      const found: Exploration = { format: 1, lab: plan.name, schedules, clean, quietMs, failures };
      all.push(found);
      console.log(flags.json ? JSON.stringify(found) : summaryOf(found).map(printable).join('\n'));
    }
  } finally {
    await explorer.stop();
  }
  const clean = all.reduce((sum, each) => sum + each.clean, 0);
  const tried = all.length * flags.schedules;
  if (all.length > 1 && !flags.json) console.log(`\n${tally(clean, tried)}, in ${all.length} labs`);
  return clean === tried ? EXIT.pass : EXIT.fail;
}

async function exploreWithProgress(
  explorer: Explorer,
  subject: Subject,
  count: number,
): Promise<Finding[]> {
  const { terminal } = styleOf(process.stderr);
  const show = (line: string): void => {
    if (terminal) redraw(line);
  };
  let tried = 0;
  const onTried = (): void => show(`${subject.plan.name}: ${++tried} of ${count} schedules tried`);
  return explorer.explore(subject, count, onTried).finally(() => show(''));
}

/** Two labs may have one name, and neither's failure is overwritten. */
function writeLab(folder: string, name: string, text: string, attempt = 1): string {
  const path = join(folder, `${asFolderName(name)}${attempt > 1 ? `-${attempt}` : ''}.yaml`);
  try {
    writeFileSync(path, text, { flag: 'wx' });
    return path;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return writeLab(folder, name, text, attempt + 1);
    throw new MachineError(`Cannot write ${path} (${messageOf(error)}).`, { cause: error });
  }
}

function summaryOf({ lab, schedules, clean, quietMs, failures }: Exploration): string[] {
  const verdict = failures.length > 0 ? 'FAIL' : 'PASS';
  return [
    `${verdict} ${lab}: ${tally(clean, schedules)}, each after ${formatTime(quietMs)} of quiet`,
    ...failures.flatMap(({ name, observed, seed, seeds, entries, path }) => [
      `  ${name}: ${observed.replace(/\n/g, '; ')}`,
      `    ${counted(seeds.length, 'schedule')} broke this invariant. Seed ${seed}, shrunk from ${entries.before} actions to ${entries.after}:`,
      `    testbed run ${path} --engine sim`,
    ]),
  ];
}

function tally(clean: number, tried: number): string {
  return `${clean} of ${counted(tried, 'schedule')} ended clean`;
}
