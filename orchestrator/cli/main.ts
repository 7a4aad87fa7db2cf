#!/usr/bin/env node
import { hearSignals } from '../interruption.js';
import { fail, watchOutput } from './failure.js';
import { createProgram } from './syntax/program.js';
import { withFirstTree } from './syntax/run-commands.js';

watchOutput(process.argv[2] ?? '');
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});

// A top-level `await` would keep this file from being precompiled. Without one, Node takes a
// command that waits for ever on nothing for a success.
const failAsStalled = (): void => fail(new Error('the command stalled before its work was done'));
process.once('beforeExit', failAsStalled);

createProgram()
  .parseAsync(withFirstTree(process.argv.slice(2)), { from: 'user' })
  .then(hearSignals)
  .catch(fail)
  .finally(() => process.off('beforeExit', failAsStalled));
