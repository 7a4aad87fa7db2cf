/** Writes every frame that a node sends to the trace, in the order of the kernel's time stamps. */
import { nowMs, sleep } from '../../linux/clock.js';
import { libc } from '../../linux/libc.js';
import { totalDroppedBy } from '../../linux/socket.js';
import { SocketSet } from '../../linux/socket-set.js';
import { encodeSunAtm } from '../../trace/sun-atm.js';
import { type TraceFile, TraceFiles } from '../../trace/trace-files.js';
import type { TracedLink } from '../../trace/trace-writer.js';
import { pduOf } from './atm/labels.js';
import { interfaceIndexOf } from './ifindexes.js';
import { MAX_BLOCK_MS, MainThread } from './thread.js';

/** A frame may reach its socket this long after it was stamped, and still be put in order. */
const REORDER_WINDOW_MS = 100;
const MAX_DRAIN_MS = 200;

/** Frames gather for this long, so that a fast flow does not wake the thread for each one. */
const GATHER_MS = 1;

export interface CaptureOrder {
  readonly files: readonly TraceFile[];
  readonly links: readonly TracedLink[];
  /** Each node's packet socket, and the link of each of its Ethernet interfaces. */
  readonly taps: readonly { readonly fd: number; readonly links: readonly number[] }[];
  /** The ATM cloud's socket, and the ends of its links by their ifindexes. */
  readonly cloud:
    | {
        readonly fd: number;
        readonly ports: ReadonlyMap<number, { link: number; isFirstEnd: boolean }>;
      }
    | undefined;
}

interface Frame {
  readonly link: number;
  readonly timeMs: number;
  readonly bytes: Uint8Array;
}

const main = new MainThread<CaptureOrder>();
const { files, links: traced, taps, cloud } = await main.nextOrder();
const trace = new TraceFiles(files, traced);
const sockets = new SocketSet();
const waiting: Frame[] = [];
let writtenUntilMs = 0;

try {
  for (const { fd, links } of taps) {
    sockets.add(fd, (data, timeMs, ifindex) => {
      const link = links[interfaceIndexOf(ifindex)];
      if (link !== undefined) waiting.push({ link, timeMs, bytes: Buffer.from(data) });
    });
  }
  if (cloud) {
    sockets.add(cloud.fd, (data, timeMs, ifindex, mark) => {
      const port = cloud.ports.get(ifindex);
      const bytes = port && encodeSunAtm(pduOf(data, mark), port.isFirstEnd);
      if (port && bytes) waiting.push({ link: port.link, timeMs, bytes });
    });
  }
  main.notify({ type: 'ready' });
  capture();
  const fds = [...taps, ...(cloud ? [cloud] : [])].map(({ fd }) => fd);
  main.notify({ type: 'done', drops: totalDroppedBy(fds), stalls: [] });
} finally {
  libc.close(sockets.fd);
  trace.close();
}

function capture(): void {
  while (!main.wantsStop) {
    sockets.wait(MAX_BLOCK_MS);
    sleep(GATHER_MS);
    const safeUntilMs = nowMs() - REORDER_WINDOW_MS;
    sockets.drain(MAX_DRAIN_MS);
    if (safeUntilMs > writtenUntilMs + REORDER_WINDOW_MS) writeUntil(safeUntilMs);
  }
  // The sources have stopped, so what is left is finite.
  sockets.drain(Number.POSITIVE_INFINITY);
  writeUntil(Number.POSITIVE_INFINITY);
}

function writeUntil(limitMs: number): void {
  waiting.sort((a, b) => a.timeMs - b.timeMs);
  const count = waiting.findLastIndex((frame) => frame.timeMs <= limitMs) + 1;
  for (const { link, timeMs, bytes } of waiting.splice(0, count)) {
    writtenUntilMs = Math.max(writtenUntilMs, timeMs);
    trace.write(link, writtenUntilMs, bytes);
  }
  // Someone may be following the file as it grows.
  trace.flush();
}
