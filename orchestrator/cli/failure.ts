/** What the command says, and how it exits, when it cannot go on or cannot be heard. */
import { CommanderError } from 'commander';
import { codeOf, MachineError, messageOf, shortageOf } from '../errors.js';
import { EXIT, statusOfError } from './exit-status.js';

/** Their readers are meant to leave once they have seen enough. */
const STREAMING_COMMANDS = ['decode', 'capture'];

export function fail(thrown: unknown): void {
  if (thrown instanceof CommanderError) {
    process.exitCode = thrown.exitCode === 0 ? EXIT.pass : EXIT.input;
    return;
  }
  const error = shortageOf(thrown, 'The testbed cannot go on') ?? thrown;
  process.exitCode = statusOfError(error);
  if (process.exitCode === EXIT.fault) {
    console.error('A fault in the testbed. Please report it, with the lab and these lines:');
    console.error(error);
  } else {
    console.error(messageOf(error));
  }
}

/** Output that cannot be written stops no run, and costs none its folder. */
export function watchOutput(command: string): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', () => {});
  process.stdout.once('error', (error) => {
    if (codeOf(error) !== 'EPIPE') {
      const failure = new MachineError(`Cannot write the output: ${error.message}`);
      // The command may yet set a status of its own.
      process.once('exit', () => fail(failure));
    } else if (!STREAMING_COMMANDS.includes(command)) {
      console.error('The output is cut short: its reader closed the pipe.');
    }
  });
}
