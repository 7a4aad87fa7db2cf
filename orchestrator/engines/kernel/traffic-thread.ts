/** Runs the hosts' applications, so that traffic keeps its pace whatever the agents are doing. */
import type { Plan } from '../../lab/plan.js';
import { nowMs } from '../../linux/clock.js';
import { Applications } from '../applications.js';
import { TimerQueue } from '../timer-queue.js';
import { KernelSockets } from './kernel-sockets.js';
import { SocketRecorder, type SocketReport } from './socket-records.js';
import { MAX_BLOCK_MS, MainThread } from './thread.js';

/** A source that is behind sends this many packets before the receivers get their turn. */
const SENDS_BETWEEN_READS = 32;

/** How long sources may go on catching up after the run's end. */
const GRACE_MS = 500;

export type TrafficOrder =
  | { readonly type: 'prepare'; readonly plan: Plan; readonly namespaces: readonly number[] }
  | { readonly type: 'start'; readonly timeZeroMs: number };

export type TrafficReport =
  | SocketReport
  /** Closing a socket leaves its groups, so that must wait until the trace is closed. */
  | { readonly type: 'descriptors'; readonly fds: readonly number[] };

const main = new MainThread<TrafficOrder, TrafficReport>();
const preparation = await main.nextOrder();
if (preparation.type !== 'prepare') throw new Error('the traffic thread was started unprepared');
const timers = new TimerQueue(nowMs);
const recorder = new SocketRecorder((report) => main.notify({ type: 'report', report }));
const sockets = new KernelSockets(preparation.plan, preparation.namespaces, timers);
const applications = new Applications(preparation.plan, timers, sockets, recorder);

try {
  sockets.listen((host, payload, timeMs) => applications.receive(host, payload, timeMs));
  main.notify({ type: 'ready' });
  await run();
  recorder.flush();
  main.notify({ type: 'done', drops: sockets.drops() });
} finally {
  main.notify({ type: 'report', report: { type: 'descriptors', fds: sockets.descriptors() } });
}

async function run(): Promise<void> {
  const order = await main.nextOrder();
  if (order.type === 'start') applications.start(order.timeZeroMs);
  while (!main.wantsStop) {
    sockets.readable.wait(Math.min(timers.nextDueMs() - nowMs(), MAX_BLOCK_MS));
    sendAndReceive();
  }
  const deadlineMs = nowMs() + GRACE_MS;
  do sendAndReceive();
  while (timers.nextDueMs() <= nowMs() && nowMs() < deadlineMs);
}

function sendAndReceive(): void {
  for (let sends = 0; sends < SENDS_BETWEEN_READS && timers.nextDueMs() <= nowMs(); sends++) {
    timers.runNext();
  }
  sockets.readable.drain(Number.POSITIVE_INFINITY);
}
