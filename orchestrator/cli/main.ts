#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { codeOf, MachineError, messageOf } from '../errors.js';
import { VERSION } from '../package-info.js';
import { EXIT, statusOfError } from './exit-status.js';
import { addConversionCommands } from './syntax/conversion-commands.js';
import { addLiveCommands } from './syntax/live-commands.js';
import { addMachineCommands } from './syntax/machine-commands.js';
import { addRunCommands, withFirstTree } from './syntax/run-commands.js';
import { addStudyCommands } from './syntax/study-commands.js';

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

// `syntax/` holds only words and flags. A command's code loads when it runs, to keep the start short.
function createProgram(): Command {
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
