/** This folder holds only words and flags. A command's code loads when it runs, to keep the start short. */
import { Command } from 'commander';
import { VERSION } from '../../package-info.js';
import { addConversionCommands } from './conversion-commands.js';
import { addLiveCommands } from './live-commands.js';
import { addMachineCommands } from './machine-commands.js';
import { addRunCommands } from './run-commands.js';
import { addStudyCommands } from './study-commands.js';

const HELP_FOOTER = `
With no command, testbed runs its first lab, topologies/first-tree.yaml.

Exit status: 0 every check held, 1 a check failed, 2 a mistake in the input,
3 this machine cannot run the lab, 4 a fault in the testbed.`;

export function createProgram(): Command {
  const program = new Command('testbed')
    .description('Test IP multicast on the real Linux kernel or in virtual time.')
    .version(VERSION)
    .addHelpText('after', HELP_FOOTER)
    .exitOverride();
  addRunCommands(program);
  addLiveCommands(program);
  addStudyCommands(program);
  addConversionCommands(program);
  addMachineCommands(program);
  return program;
}
