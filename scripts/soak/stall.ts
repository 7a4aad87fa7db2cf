/** Stops a run as a suspended or overloaded machine would. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RUN_FILES } from '../../orchestrator/run/run-folder.js';

const POLL_MS = 10;
const PATIENCE_MS = 60_000;

/** Once the trace in `folder` has a data packet, stops `pid` and its descendants for `lengthMs`. */
export async function stallOnceSending(
  pid: number,
  folder: string,
  lengthMs: number,
): Promise<void> {
  const trace = join(folder, RUN_FILES.trace);
  const deadlineMs = Date.now() + PATIENCE_MS;
  while (!existsSync(trace) || !readFileSync(trace).includes('MCTB')) {
    if (Date.now() > deadlineMs) throw new Error(`no data packet came into ${trace}`);
    await sleep(POLL_MS);
  }
  const family = stopWithDescendants(pid);
  try {
    await sleep(lengthMs);
  } finally {
    for (const member of family) process.kill(member, 'SIGCONT');
  }
}

/** A stopped process reaps no child, so each of these ids stays its own until it goes on. */
function stopWithDescendants(pid: number): number[] {
  process.kill(pid, 'SIGSTOP');
  const children = readdirSync('/proc').filter((name) => parentOf(name) === pid);
  return [pid, ...children.flatMap((child) => stopWithDescendants(Number(child)))];
}

function parentOf(name: string): number | undefined {
  try {
    return Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${name}/status`, 'utf8'))?.[1]);
  } catch {
    return undefined;
  }
}
