#!/usr/bin/env node
import { fail, watchOutput } from './failure.js';
import { createProgram } from './syntax/program.js';
import { withFirstTree } from './syntax/run-commands.js';

// Start-up keeps what it makes. V8 would conclude that packets last too, and run a sixth slower.
// For the same reason, the young heap goes to its full size in one step.

watchOutput(process.argv[2] ?? '');
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});

createProgram()
  .parseAsync(withFirstTree(process.argv.slice(2)), { from: 'user' })
  .catch(fail);
