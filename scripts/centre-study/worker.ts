/** A thread of `main.ts`: answers each case with its stack. */
import { parentPort } from 'node:worker_threads';
import { type Case, runStack } from './stack.js';

parentPort?.on('message', async (next: Case) => parentPort?.postMessage(await runStack(next)));
