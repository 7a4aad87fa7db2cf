/**
 * The process of `sweeper.ts`. Its descriptors from 3 on are the namespaces, and while it holds them
 * no other namespace can have their numbers. It begins its work when its input ends.
 */
import { readdirSync, readlinkSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';

const FIRST_DESCRIPTOR = 3;
const GRACE_MS = 1000;
const POLL_INTERVAL_MS = 20;

const [count, labPid] = process.argv.slice(2);
const namespaces = new Set(
  Array.from({ length: Number(count) }, (_, n) =>
    readlinkSync(`/proc/self/fd/${FIRST_DESCRIPTOR + n}`),
  ),
);

await text(process.stdin);
// An interactive shell ignores SIGTERM, and a daemon takes SIGHUP as an order to reload.
for (const signal of ['SIGTERM', 'SIGHUP'] as const) signalResidents(signal);
await untilNoneIsLeft(0);
await untilNoneIsLeft('SIGKILL');

async function untilNoneIsLeft(signal: NodeJS.Signals | 0): Promise<void> {
  const deadlineMs = performance.now() + GRACE_MS;
  while (signalResidents(signal) > 0 && performance.now() < deadlineMs) {
    await setTimeout(POLL_INTERVAL_MS);
  }
}

/** Gives their number. */
function signalResidents(signal: NodeJS.Signals | 0): number {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name) && name !== labPid);
  return pids.filter((pid) => {
    try {
      return namespaces.has(readlinkSync(`/proc/${pid}/ns/net`)) && process.kill(+pid, signal);
    } catch {
      // It has ended, or it is another user's.
      return false;
    }
  }).length;
}
