/** The words and flags of the commands that make many runs, or read stored ones. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Shard } from '../../sweep/runs.js';
import type { CompareFlags } from '../compare.js';
import type { ExploreFlags } from '../explore.js';
import type { ReportFlags } from '../report.js';
import type { SweepFlags } from '../sweep.js';
import { collect, engineOption, labCommand, parseCount, withOverrides } from './options.js';

export function addStudyCommands(program: Command): void {
  withOverrides(program.command('compare'))
    .description('run a lab under several protocols or settings, or take finished runs: one table')
    .argument('<path...>', 'one lab file, or run folders')
    .option('--protocols <a,b,...>', 'multicast routing protocols: pim, dvmrp, mospf, centre-tree')
    .option('--vary <key.path=a,b,...>', 'a run for each value; may be repeated', collect)
    .addOption(engineOption())
    .option('--out <dir>', 'the folder for the runs, compare.csv and compare.json')
    .addOption(new Option('--csv', 'print the table as CSV').conflicts('json'))
    .option('--json', 'print the table as JSON')
    .action(async (paths: string[], flags: CompareFlags) => {
      const { compareCommand } = await import('../compare.js');
      process.exitCode = await compareCommand(paths, flags);
    });

  withSweepOptions(program.command('sweep'))
    .description('run a lab over a grid of settings and seeds: means, intervals and plots')
    .argument('<study>', 'a YAML file')
    .addOption(engineOption())
    .action(async (path: string, flags: SweepFlags) => {
      const { sweepCommand } = await import('../sweep.js');
      process.exitCode = await sweepCommand(path, flags);
    });

  labCommand(program, 'explore')
    .description('try random faults on labs in virtual time, and shrink each failure to a lab')
    .option('--schedules <n>', "for each lab; their seeds rise from the lab's", parseCount, 100)
    .option('--jobs <n>', 'schedules at once (default: one for each core)', parseCount)
    .option('--out <dir>', 'the folder for the labs that fail (default: runs/explore-TIME)')
    .option('--json', 'print a line of JSON for each lab, in place of the summary')
    .action(async (paths: string[], flags: ExploreFlags) => {
      const { exploreCommand } = await import('../explore.js');
      process.exitCode = await exploreCommand(paths, flags);
    });

  program
    .command('report')
    .description('write report.html again, from a stored folder')
    .argument('<folder>', 'the folder of a run, of several runs or of a study')
    .option('--out <file>', 'in place of report.html in that folder')
    .option('--load-plugins', "run the plugins that a run's lab.yaml names, to decode its trace")
    .action(async (path: string, flags: ReportFlags) => {
      const { reportCommand } = await import('../report.js');
      await reportCommand(path, flags);
    });
}

function withSweepOptions(command: Command): Command {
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
      collect,
    )
    .addOption(shard.argParser(parseShard).conflicts(['csv', 'json']))
    .addOption(merge.conflicts(['shard', 'executor', 'jobs']))
    .addOption(new Option('--csv', 'print study.csv in place of the table').conflicts('json'))
    .option('--json', 'print study.json in place of the table');
}

function parseShard(text: string): Shard {
  const [index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Expected a part and the number of parts, from 1/4 to 4/4, say.');
}
