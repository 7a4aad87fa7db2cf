/** Runs the hosts' applications, so that traffic keeps its pace whatever the agents are doing. */

import { StallLog } from '../../checks/stall-log.js';
import { codeOf } from '../../errors.js';
import type { Amendment } from '../../lab/amendment.js';
import { itemAt, type Plan } from '../../lab/plan.js';
import { nowMs } from '../../linux/clock.js';
import { Applications } from '../applications.js';
import { TimerQueue } from '../timer-queue.js';
import { KernelSockets } from './kernel-sockets.js';
import { type Listener, Listeners } from './listeners.js';
import { SocketRecorder, type SocketReport } from './socket-records.js';
import { MAX_BLOCK_MS, MainThread } from './thread.js';

/** A source that is behind sends this many packets before the receivers get their turn. */
const SENDS_BETWEEN_READS = 32;

/** How long sources may go on catching up after the run's end. */
const GRACE_MS = 500;

export type TrafficOrder =
  | { readonly type: 'prepare'; readonly plan: Plan; readonly namespaces: readonly number[] }
  | { readonly type: 'start'; readonly timeZeroMs: number }
  | { readonly type: 'amend'; readonly amendment: Amendment }
  | { readonly type: 'end-flows'; readonly atMs: number };

export type TrafficReport =
  | SocketReport
  | { readonly type: 'warning'; readonly text: string }
  /** Closing a socket leaves its groups, so that must wait until the trace is closed. */
  | { readonly type: 'descriptors'; readonly fds: readonly number[] };

const main = new MainThread<TrafficOrder, TrafficReport>();
const preparation = await main.nextOrder();
if (preparation.type !== 'prepare') throw new Error('the traffic thread was started unprepared');
const { plan, namespaces } = preparation;
const timers = new TimerQueue(nowMs);
const lateness = new StallLog();
const recorder = new SocketRecorder((report) => main.notify({ type: 'report', report }));
const sockets = new KernelSockets(plan, namespaces);
const applications = new Applications(plan, timers, sockets, recorder);
const listeners = new Listeners(plan.nodes);

try {
  for (const listener of listeners.add(plan.flows, plan.timeline)) listen(listener);
  main.notify({ type: 'ready' });
  await run();
  recorder.flush();
  main.notify({ type: 'done', drops: sockets.drops(), stalls: lateness.stalls });
} finally {
  main.notify({ type: 'report', report: { type: 'descriptors', fds: sockets.descriptors() } });
}

async function run(): Promise<void> {
  obey(await main.nextOrder());
  while (!main.wantsStop) {
    sockets.readable.wait(Math.min(timers.nextDueMs() - nowMs(), MAX_BLOCK_MS));
    for (let order = main.pendingOrder(); order; order = main.pendingOrder()) obey(order);
    sendAndReceive();
  }
  const deadlineMs = nowMs() + GRACE_MS;
  do sendAndReceive();
  while (timers.nextDueMs() <= nowMs() && nowMs() < deadlineMs);
}

function obey(order: TrafficOrder): void {
  if (order.type === 'start') applications.start(order.timeZeroMs);
  if (order.type === 'end-flows') applications.endFlows(order.atMs);
  if (order.type !== 'amend') return;
  const { flows, added } = order.amendment;
  for (const listener of listeners.add(flows, added)) listen(listener);
  applications.amend(order.amendment);
}

/** In a lab that is up already, a user's program may have taken the port for itself. */
function listen(listener: Listener): void {
  const { host, port } = listener;
  try {
    sockets.listen(listener, (payload, timeMs) => applications.receive(host, payload, timeMs));
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    const { name } = itemAt(plan.nodes, host);
    const text = `a program on ${name} held UDP port ${port}, so what came there counts as lost`;
    main.notify({ type: 'report', report: { type: 'warning', text } });
  }
}

function sendAndReceive(): void {
  for (let sends = 0; sends < SENDS_BETWEEN_READS; sends++) {
    const [dueMs, timeMs] = [timers.nextDueMs(), nowMs()];
    if (dueMs > timeMs) break;
    lateness.add(dueMs, timeMs);
    timers.runNext();
  }
  sockets.readable.drain(Number.POSITIVE_INFINITY);
}
