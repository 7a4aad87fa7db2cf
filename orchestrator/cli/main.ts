#!/usr/bin/env node
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { ENGINE_NAMES, FORWARDING_NAMES } from '../engines/engine.js';
import { codeOf, MachineError, messageOf } from '../errors.js';
import type { Overrides } from '../lab/load.js';
import { PACKAGE_ROOT, VERSION } from '../package-info.js';
import type { AgentFlags } from './agent.js';
import type { CompareFlags } from './compare.js';
import { defineExport, defineImport } from './conversion-commands.js';
import type { DecodeFlags } from './decode.js';
import { EXIT, statusOfError } from './exit-status.js';
import type { GenerateFlags } from './generate.js';
import { addLiveCommands } from './live-commands.js';
import type { ReportFlags } from './report.js';
import type { RunFlags } from './run.js';
import type { SweepFlags } from './sweep.js';
import { withSweepOptions } from './sweep-options.js';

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

const HELP_FOOTER = `
With no command, testbed runs its first lab, topologies/first-tree.yaml.

Exit status: 0 every check held, 1 a check failed, 2 a mistake in the input,
3 this machine cannot run the lab, 4 a fault in the testbed.`;

// Start-up keeps what it makes. V8 would conclude that packets last too, and run a sixth slower.
setFlagsFromString('--no-allocation-site-pretenuring');

// A reader that has gone, as after `| head`, must not cost a run its folder or its status.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE')
    fail(new MachineError(`Cannot write the output: ${error.message}`));
});
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});

await createProgram()
  .parseAsync(withFirstTree(process.argv.slice(2)), { from: 'user' })
  .catch(fail);

// Each command loads only when it is asked for, which keeps the others' start short.
function createProgram(): Command {
  const program = new Command('testbed')
    .description('Test IP multicast on the real Linux kernel or in virtual time.')
    .version(VERSION)
    .addHelpText('after', HELP_FOOTER)
    .exitOverride();

  withTraceOptions(labCommand(program, 'run'))
    .description('run labs, and judge each from its trace')
    .addOption(engineOption().default('kernel'))
    .addOption(forwardingOption())
    .option('--out <dir>', 'the run folder; with several labs, the folder that holds theirs')
    .option('--json', "print each lab's result.json, on one line, in place of the summary")
    .action(async (paths: string[], flags: RunFlags) => {
      const { runCommand } = await import('./run.js');
      process.exitCode = await runCommand(paths, flags);
    });

  labCommand(program, 'validate')
    .description('report every mistake in labs, and run nothing')
    .action(async (paths: string[], overrides: Overrides) => {
      const { validateCommand } = await import('./validate.js');
      validateCommand(paths, overrides);
    });

  addLiveCommands(
    program,
    withTraceOptions(withOverrides(program.command('up'))).addOption(forwardingOption()),
  );

  withOverrides(program.command('compare'))
    .description('run a lab under several protocols or settings, or take finished runs: one table')
    .argument('<path...>', 'one lab file, or run folders')
    .option('--protocols <a,b,...>', 'multicast routing protocols: pim, dvmrp, mospf')
    .option('--vary <key.path=a,b,...>', 'a run for each value; may be repeated', collect)
    .addOption(engineOption())
    .option('--out <dir>', 'the folder for the runs, compare.csv and compare.json')
    .addOption(new Option('--csv', 'print the table as CSV').conflicts('json'))
    .option('--json', 'print the table as JSON')
    .action(async (paths: string[], flags: CompareFlags) => {
      const { compareCommand } = await import('./compare.js');
      process.exitCode = await compareCommand(paths, flags);
    });

  program
    .command('report')
    .description('write report.html again, from a stored folder')
    .argument('<folder>', 'the folder of a run, of several runs or of a study')
    .option('--out <file>', 'in place of report.html in that folder')
    .action(async (path: string, flags: ReportFlags) => {
      const { reportCommand } = await import('./report.js');
      await reportCommand(path, flags);
    });

  program
    .command('generate')
    .description('write a lab with a regular or a random network to standard output')
    .argument('<shape>', 'chain, ring, star, tree, grid, fat-tree or waxman')
    .option('--nodes <n>', 'chain, ring, star: routers (5); waxman: routers in each cluster (30)')
    .option('--depth <n>', 'tree: levels below the root (2)')
    .option('--fanout <n>', 'tree: children of each router (2)')
    .option('--rows <n>', 'grid (3)')
    .option('--columns <n>', 'grid (3)')
    .option('--pods <n>', 'fat-tree: an even number (4)')
    .option('--clusters <n>', 'waxman (1)')
    .option('--degree <n>', "waxman: the mean number of a router's links in its cluster (4)")
    .option('--alpha <n>', 'waxman: up to 1; a smaller one favours short links (0.25)')
    .option('--model <name>', 'waxman: rg1 or rg2, within a cluster (rg2)')
    .option('--cluster-model <name>', 'waxman: rg1 or rg2, between clusters (rg2)')
    .option('--cluster-max-cost <n>', 'waxman: the greatest cost between clusters (1000)')
    .option('--max-cost <n>', 'costs are drawn from 1 to this (1; waxman: 100)')
    .option('--symmetric', 'the same cost both ways')
    .option('--traffic', 'add senders, receivers, a protocol, flows and checks')
    .option('--senders <n>', 'implies --traffic (1)')
    .option('--receivers <n>', 'implies --traffic (2)')
    .option('--protocol <name>', 'the multicast routing protocol (with traffic: pim)')
    .option('--hosts <n>', 'add idle hosts (0)')
    .option('--seed <n>', 'seeds every random choice', parseSeed, 1)
    .action(async (shape: string, flags: GenerateFlags) => {
      const { generateCommand } = await import('./generate.js');
      generateCommand(shape, flags);
    });

  defineImport(program.command('import'));
  defineExport(withOverrides(program.command('export')));

  withSweepOptions(program.command('sweep'))
    .description('run a lab over a grid of settings and seeds: means, intervals and plots')
    .argument('<study>', 'a YAML file')
    .addOption(engineOption())
    .action(async (path: string, flags: SweepFlags) => {
      const { sweepCommand } = await import('./sweep.js');
      process.exitCode = await sweepCommand(path, flags);
    });

  program
    .command('agent')
    .description('run the agents on this machine or container, with no lab around them')
    .argument('<settings>', 'a YAML file')
    .addOption(forwardingOption())
    .action(async (path: string, flags: AgentFlags) => {
      const { agentCommand } = await import('./agent.js');
      process.exitCode = await agentCommand(path, flags);
    });

  program
    .command('doctor')
    .description('say what this machine can run, and the remedy for what it cannot')
    .action(async () => {
      const { doctorCommand } = await import('./doctor.js');
      process.exitCode = await doctorCommand();
    });

  program
    .command('decode')
    .description('decode the control messages of a capture')
    .argument('<capture>', 'a pcap or pcapng file, which may be gzipped')
    .option('--json', 'print a line of JSON for each message', false)
    .option('--plugin <module>', "decode a plugin's messages too; may be repeated", collect)
    .action(async (path: string, flags: DecodeFlags) => {
      const { decodeCommand } = await import('./decode.js');
      await decodeCommand(path, flags);
    });

  return program;
}

function engineOption(): Option {
  return new Option('--engine <name>', 'network namespaces, or virtual time').choices(ENGINE_NAMES);
}

function forwardingOption(): Option {
  const description = 'how the kernel forwards multicast (default: mroute if it can)';
  return new Option('--forwarding <name>', description).choices(FORWARDING_NAMES);
}

function labCommand(program: Command, name: string): Command {
  return withOverrides(program.command(name).argument('<lab...>', 'lab files, or folders of them'));
}

function withOverrides(command: Command): Command {
  return command
    .option('--seed <n>', "replace the lab's seed", parseSeed)
    .option('--set <key.path=value>', 'replace one value of the lab; may be repeated', collect);
}

function withTraceOptions(command: Command): Command {
  return command
    .option('--trace <what>', 'what trace.pcapng holds: all, control (no data packets) or none')
    .option('--snap-length <bytes>', 'keep only so much of each data packet in the trace');
}

/** `testbed` and `testbed --engine sim` are `testbed run` on the first lab. */
function withFirstTree(words: string[]): string[] {
  const isFlag = (word: string): boolean => word.startsWith('--');
  const isValue = (index: number): boolean => FLAGS_WITH_VALUES.includes(words[index - 1] ?? '');
  const isBare = words.every((word, index) => isFlag(word) || isValue(index));
  return isBare && !words.includes('--help') && !words.includes('--version')
    ? ['run', FIRST_TREE, ...words]
    : words;
}

function parseSeed(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number, such as 7.');
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.pass : EXIT.input;
    return;
  }
  process.exitCode = statusOfError(error);
  if (process.exitCode === EXIT.fault) {
    console.error('A fault in the testbed. Please report it, with the lab and these lines:');
    console.error(error);
  } else {
    console.error(messageOf(error));
  }
}
