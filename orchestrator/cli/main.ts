#!/usr/bin/env node
import { fail, watchOutput } from './failure.js';
import { createProgram } from './syntax/program.js';
import { withFirstTree } from './syntax/run-commands.js';

watchOutput(process.argv[2] ?? '');
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});

createProgram()
  .parseAsync(withFirstTree(process.argv.slice(2)), { from: 'user' })
  .catch(fail);
