/** The delay line: carries frames between the ports of impaired links, late or not at all. */
import { Random } from '../../../agents/core/random.js';
import { StallLog } from '../../checks/stall-log.js';
import { nowMs } from '../../linux/clock.js';
import { libc } from '../../linux/libc.js';
import { sendFrame } from '../../linux/packet-socket.js';
import { droppedBy, setMark } from '../../linux/socket.js';
import { SocketSet } from '../../linux/socket-set.js';
import { crossingDelayMs, type Impairment } from '../impairment.js';
import { TimerQueue } from '../timer-queue.js';
import { MAX_BLOCK_MS, MainThread } from './thread.js';

/** Reading pauses this often to send what has fallen due. */
const MAX_DRAIN_MS = 0.2;

/** A frame that comes in by `ifindex` goes out by each of `others`. */
export interface DelayedPort extends Impairment {
  readonly ifindex: number;
  readonly others: readonly number[];
  readonly keepsMarks: boolean;
}

/** The first order starts the line. Later ones change the ports that they name. */
export interface DelayOrder {
  readonly fd: number;
  readonly seed: number;
  readonly ports: readonly DelayedPort[];
}

const main = new MainThread<DelayOrder>();
const { fd, seed, ports: firstPorts } = await main.nextOrder();
const ports = new Map(firstPorts.map((port) => [port.ifindex, port]));
const random = new Random(seed, 'delay line');
const inFlight = new TimerQueue(nowMs);
const lateness = new StallLog();
const sockets = new SocketSet();

try {
  sockets.add(fd, carry);
  main.notify({ type: 'ready' });
  while (!main.wantsStop) {
    sockets.wait(Math.min(inFlight.nextDueMs() - nowMs(), MAX_BLOCK_MS));
    for (let order = main.pendingOrder(); order; order = main.pendingOrder()) {
      for (const port of order.ports) ports.set(port.ifindex, port);
    }
    sockets.drain(MAX_DRAIN_MS);
    const dueByMs = nowMs();
    lateness.add(inFlight.nextDueMs(), dueByMs);
    while (inFlight.nextDueMs() <= dueByMs) inFlight.runNext();
  }
  main.notify({ type: 'done', drops: droppedBy(fd), stalls: lateness.stalls });
} finally {
  libc.close(sockets.fd);
}

/** The delay counts from the kernel's stamp, so the time taken to wake up is part of it. */
function carry(data: Buffer, arrivalMs: number, ifindex: number, mark: number): void {
  const port = ports.get(ifindex);
  if (!port) return;
  const frame = Buffer.from(data);
  const send = (other: number): void => {
    if (port.keepsMarks) setMark(fd, mark);
    sendFrame(fd, frame, other);
  };
  for (const other of port.others) {
    const delayMs = crossingDelayMs(port, random);
    if (delayMs !== undefined) inFlight.at(arrivalMs + delayMs, () => send(other));
  }
}
