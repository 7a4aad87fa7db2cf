#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { fail, watchOutput } from './failure.js';
import { createProgram } from './syntax/program.js';
import { withFirstTree } from './syntax/run-commands.js';

// Start-up keeps what it makes. V8 would conclude that packets last too, and run a sixth slower.
setFlagsFromString('--no-allocation-site-pretenuring');
// For the same reason, the young heap goes to its full size in one step.
setFlagsFromString('--semi-space-growth-factor=32');

watchOutput(process.argv[2] ?? '');
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});

await createProgram()
  .parseAsync(withFirstTree(process.argv.slice(2)), { from: 'user' })
  .catch(fail);
