/** The words and flags of the commands for live labs. */
import type { Command } from 'commander';
import type { LabFlags } from '../live.js';
import type { UpFlags } from '../up.js';
import { forwardingOption, withOverrides, withTraceOptions } from './options.js';

const DO_HELP = `
Examples:
  testbed do join host=rx group=239.1.1.1
  testbed do send flow=video host=src to=239.1.1.1 rate=100pps for=1min
  testbed do set-link r1-r3 delay=20ms
  testbed do link-down r1-r3
  testbed do exec rx -- iperf -s -u
  testbed do 'join: { host: rx, group: 232.1.1.1, source: src }'`;

export function addLiveCommands(program: Command): void {
  const inLab = (name: string): Command =>
    program
      .command(name)
      .option('--lab <name>', 'which live lab (default: $TESTBED_LAB, or the only one)');
  const live = (): Promise<typeof import('../live.js')> => import('../live.js');

  withTraceOptions(withOverrides(program.command('up')))
    .addOption(forwardingOption())
    .description("build a lab's network and leave it running, to work in by hand")
    .argument('<lab>', 'a lab file')
    .option('--name <name>', "what other commands call it (default: the lab's name)")
    .option('--play', "also play the lab's own timeline")
    .option('--out <dir>', 'the run folder')
    .action(async (path: string, flags: UpFlags) => {
      const { upCommand } = await import('../up.js');
      process.exitCode = await upCommand(path, flags);
    });

  inLab('do')
    .description('apply a timeline action to a live lab, now')
    .argument('<action...>', 'an action and its key=value words, or its YAML')
    .addHelpText('after', DO_HELP)
    .action(async (words: string[], flags: LabFlags) => (await live()).doCommand(words, flags));

  inLab('show')
    .description("print the tables of a live lab's node")
    .argument('<node>')
    .argument('[table]', 'neighbours, groups, trees, routes, reservations, circuits, or any other')
    .option('--json', 'print them as JSON')
    .action(async (node: string, table: string | undefined, flags: LabFlags) =>
      (await live()).showCommand(node, table, flags),
    );

  inLab('exec')
    .description("run a command or a shell in a live lab's node")
    .argument('<node>')
    .argument('[command...]', 'after --, a program and its arguments (default: your shell)')
    .showHelpAfterError('For example: testbed exec rx -- ping -c 3 src')
    .action(async (node: string, command: string[], flags: LabFlags) => {
      process.exitCode = await (await live()).execCommand(node, command, flags);
    });

  inLab('capture')
    .description("stream a live lab's links as pcapng, for: | wireshark -k -i -")
    .argument('[link...]', 'their names (default: all)')
    .action(async (links: string[], flags: LabFlags) =>
      (await live()).captureCommand(links, flags),
    );

  program
    .command('list')
    .description('list your live labs')
    .option('--json', 'print them as JSON')
    .action(async (flags: LabFlags) => (await live()).listCommand(flags));

  inLab('down')
    .description('end a live lab, and write its run folder')
    .argument('[name]', 'the same as --lab')
    .option('--json', 'print its result.json in place of the summary')
    .action(async (name: string | undefined, flags: LabFlags) => {
      const { downCommand } = await import('../down.js');
      process.exitCode = await downCommand({ ...flags, lab: name ?? flags.lab });
    });
}
