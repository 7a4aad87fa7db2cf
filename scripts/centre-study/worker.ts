/** A thread of `main.ts`: answers each case with its stack, or with why it has none. */
import { parentPort } from 'node:worker_threads';
import { type Case, type Failure, runStack } from './stack.js';

parentPort?.on('message', async (next: Case) => {
  const failure = (error: unknown): Failure => ({ ...next, reason: String(error) });
  parentPort?.postMessage(await runStack(next).catch(failure));
});
