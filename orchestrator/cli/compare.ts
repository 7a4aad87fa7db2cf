import { join } from 'node:path';
import type { EngineName } from '../engines/engine.js';
import { InputError } from '../errors.js';
import { type Overrides, parseLab, registryOfLab } from '../lab/load.js';
import { itemAt, type Plan } from '../lab/plan.js';
import { readText } from '../lab/read-text.js';
import { routingKeys } from '../lab/swap-routing.js';
import {
  type ComparedRun,
  comparedRun,
  comparisonCsv,
  comparisonJson,
  comparisonTable,
} from '../report/comparison.js';
import { comparisonPage } from '../report/page/comparison-page.js';
import { writePage } from '../report/page/write-page.js';
import type { RunResult } from '../report/result.js';
import { findRuns, readResult } from '../report/stored-runs.js';
import { printable, unmetChecks } from '../report/text.js';
import {
  claimEmptyFolder,
  createNewFolder,
  RUN_FILES,
  removeIfEmpty,
  timeForFolderName,
} from '../run/run-folder.js';
import { writeWhole } from '../write-whole.js';
import { EXIT, statusOfVerdicts } from './exit-status.js';
import { abortOnInterrupt } from './interrupt.js';
import { runWithProgress } from './one-run.js';
import { type Variant, variantsOf } from './variants.js';

export interface CompareFlags extends Overrides {
  readonly protocols?: string;
  readonly vary?: readonly string[];
  readonly engine?: EngineName;
  readonly out?: string;
  readonly csv?: boolean;
  readonly json?: boolean;
}

const LAB_FLAGS = ['protocols', 'vary', 'engine', 'seed', 'set', 'out'] as const;

/** A folder's name must fit any file system, with a number before it. */
const MAX_FOLDER_CHARACTERS = 60;

interface PlannedVariant {
  readonly name: string;
  readonly plan: Plan;
}

/** Gives the exit status. */
export async function compareCommand(
  paths: readonly string[],
  flags: CompareFlags,
): Promise<number> {
  const found = paths.map(findRuns);
  const lab = paths.find((_, index) => itemAt(found, index).length === 0);
  if (lab === undefined) return compareFolders(found.flat(), flags);
  if (paths.length === 1) return compareVariants(lab, flags);
  throw new InputError(`${lab} is not a run folder. Compare takes one lab, or finished runs.`);
}

function compareFolders(folders: readonly string[], flags: CompareFlags): number {
  const idle = LAB_FLAGS.find((flag) => flags[flag] !== undefined);
  if (idle) throw new InputError(`--${idle} is for running a lab, and these runs are finished.`);
  const runs = folders.map((folder) => comparedRun(folder, folder, readResult(folder)));
  print(runs, flags);
  // A run that was stopped once does not make this command an interrupted one.
  const verdicts = runs.map(({ verdict }) =>
    verdict === 'interrupted' ? 'inconclusive' : verdict,
  );
  return statusOfVerdicts(verdicts);
}

async function compareVariants(path: string, flags: CompareFlags): Promise<number> {
  const { protocols, vary = [], engine = 'kernel', out } = flags;
  if (protocols === undefined && vary.length === 0) {
    throw new InputError('Say what differs, with --protocols pim,mospf or --vary key.path=a,b.');
  }
  const choices = routingKeys(registryOfLab(readText(path), path, flags));
  const variants = planVariants(path, variantsOf(protocols, vary, choices), { ...flags, engine });
  const defaultName = `${itemAt(variants, 0).plan.name}-compare-${timeForFolderName(new Date())}`;
  const parent = out === undefined ? createNewFolder('runs', defaultName) : claimEmptyFolder(out);
  const interruption = abortOnInterrupt();
  const { signal } = interruption;
  const runs: ComparedRun[] = [];
  try {
    for (const [index, { name, plan }] of variants.entries()) {
      if (signal.aborted) break;
      const shortName = [...name].slice(0, MAX_FOLDER_CHARACTERS).join('');
      const folder = createNewFolder(parent, `${index + 1}-${shortName}`);
      const result = await runWithProgress(plan, { engine }, folder, interruption, name);
      for (const line of remarksOn(result)) note(`${name}: ${line}`);
      runs.push(comparedRun(name, folder, result));
      writeWhole(join(parent, 'compare.csv'), comparisonCsv(runs));
      writeWhole(join(parent, 'compare.json'), comparisonJson(runs));
      writePage(join(parent, RUN_FILES.report), comparisonPage(runs, parent));
    }
  } finally {
    if (out === undefined) removeIfEmpty(parent);
  }
  print(runs, flags);
  if (!flags.csv && !flags.json) console.log(`\nRun folders: ${parent}`);
  return signal.aborted ? EXIT.interrupted : statusOfVerdicts(runs.map(({ verdict }) => verdict));
}

/** None runs until all are valid. A mistake that several share is told once. */
function planVariants(
  path: string,
  variants: readonly Variant[],
  { seed, set, engine }: CompareFlags,
): PlannedVariant[] {
  const text = readText(path);
  const notes = new Set<string>();
  const namesByMistake = new Map<string, string[]>();
  const planned = variants.flatMap(({ name, protocol, vary }) => {
    const routing =
      protocol === undefined
        ? undefined
        : { protocol, onNote: (line: string) => notes.add(`${protocol}: ${line}`) };
    try {
      return { name, plan: parseLab(text, path, { seed, set, engine, vary, routing }) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      namesByMistake.set(error.message, [...(namesByMistake.get(error.message) ?? []), name]);
      return [];
    }
  });
  const mistakes = [...namesByMistake].map(([message, names]) =>
    names.length === variants.length ? message : `With ${names.join(', and with ')}:\n${message}`,
  );
  if (mistakes.length > 0) throw new InputError(mistakes.join('\n\n'));
  for (const line of notes) note(line);
  return planned;
}

function remarksOn({ checks, warnings }: RunResult): string[] {
  const remarks = [...unmetChecks(checks), ...warnings.map((warning) => `warning: ${warning}`)];
  return remarks.map((remark) => remark.replaceAll('\n', '; '));
}

/** Standard output holds the table alone, so that it can be piped. */
function note(line: string): void {
  console.error(printable(line));
}

function print(runs: readonly ComparedRun[], { csv, json }: CompareFlags): void {
  if (json) process.stdout.write(comparisonJson(runs));
  else process.stdout.write(csv ? comparisonCsv(runs) : comparisonTable(runs));
}
