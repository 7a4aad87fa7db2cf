import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Shard } from '../sweep/runs.js';

export function withSweepOptions(command: Command): Command {
  const executor = new Option('--executor <name>', 'this machine, or a Slurm job array');
  const shard = new Option('--shard <i/n>', 'make only the i-th of n parts of the runs, from 1');
  const merge = new Option('--merge <dir...>', "gather shards' folders, and run nothing");
  return command
    .option('--out <dir>', "the study's folder (default: runs/NAME-study); it resumes from there")
    .option('--jobs <n>', 'runs at once (default: one for each core)', parseCount)
    .addOption(executor.choices(['local', 'slurm']))
    .option('--tasks <n>', "the tasks of Slurm's job array (default: 50)", parseCount)
    .option(
      '--sbatch <flag>',
      'a flag for sbatch, as in --sbatch=--time=30; may be repeated',
      (flag: string, earlier: string[] = []) => [...earlier, flag],
    )
    .addOption(shard.argParser(parseShard).conflicts(['csv', 'json']))
    .addOption(merge.conflicts(['shard', 'executor', 'jobs']))
    .addOption(new Option('--csv', 'print study.csv in place of the table').conflicts('json'))
    .option('--json', 'print study.json in place of the table');
}

function parseCount(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number from 1, such as 4.');
}

function parseShard(text: string): Shard {
  const [index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Expected a part and the number of parts, from 1/4 to 4/4, say.');
}
