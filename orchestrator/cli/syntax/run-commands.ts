/** The words and flags of `run` and `validate`. */
import { join } from 'node:path';
import type { Command } from 'commander';
import type { Overrides } from '../../lab/load.js';
import { PACKAGE_ROOT } from '../../package-info.js';
import type { RunFlags } from '../run.js';
import { engineOption, forwardingOption, labCommand, withTraceOptions } from './options.js';

const FIRST_TREE = join(PACKAGE_ROOT, 'topologies', 'first-tree.yaml');
const FLAGS_WITH_VALUES = [
  '--engine',
  '--forwarding',
  '--seed',
  '--set',
  '--out',
  '--trace',
  '--snap-length',
];

export function addRunCommands(program: Command): void {
  withTraceOptions(labCommand(program, 'run'))
    .description('run labs, and judge each from its trace')
    .addOption(engineOption().default('kernel'))
    .addOption(forwardingOption())
    .option('--out <dir>', 'the run folder; with several labs, the folder that holds theirs')
    .option('--json', "print each lab's result.json, on one line, in place of the summary")
    .action(async (paths: string[], flags: RunFlags) => {
      const { runCommand } = await import('../run.js');
      process.exitCode = await runCommand(paths, flags);
    });

  labCommand(program, 'validate')
    .description('report every mistake in labs, and run nothing')
    .action(async (paths: string[], overrides: Overrides) => {
      const { validateCommand } = await import('../validate.js');
      validateCommand(paths, overrides);
    });
}

/** `testbed` and `testbed --engine sim` are `testbed run` on the first lab. */
export function withFirstTree(words: string[]): string[] {
  const isFlag = (word: string): boolean => word.startsWith('--');
  const isValue = (index: number): boolean => FLAGS_WITH_VALUES.includes(words[index - 1] ?? '');
  const isBare = words.every((word, index) => isFlag(word) || isValue(index));
  return isBare && !words.includes('--help') && !words.includes('--version')
    ? ['run', FIRST_TREE, ...words]
    : words;
}
