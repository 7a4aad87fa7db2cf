/** Writes every frame that a node sends to the trace, in the order of the kernel's time stamps. */
import { nowMs, sleep } from '../../linux/clock.js';
import { libc } from '../../linux/libc.js';
import { totalDroppedBy } from '../../linux/socket.js';
import { SocketSet } from '../../linux/socket-set.js';
import { encodeSunAtm } from '../../trace/sun-atm.js';
import { type TraceFile, TraceFiles } from '../../trace/trace-files.js';
import type { TracedLink } from '../../trace/trace-writer.js';
import { pduOf } from './atm/labels.js';
import { FrameSorter } from './frame-sorter.js';
import { interfaceIndexOf } from './ifindexes.js';
import { MAX_BLOCK_MS, MainThread } from './thread.js';

/** A frame may reach its socket this long after it was stamped, and still be put in order. */
const REORDER_WINDOW_MS = 100;
const MAX_DRAIN_MS = 200;

/** Someone may be following the file as it grows. */
const FLUSH_INTERVAL_MS = 100;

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

const main = new MainThread<CaptureOrder>();
const { files, links: traced, taps, cloud } = await main.nextOrder();
const trace = new TraceFiles(files, traced);
const sockets = new SocketSet();
const sorter = new FrameSorter((link, timeMs, frame) => trace.write(link, timeMs, frame));

try {
  for (const { fd, links } of taps) {
    sockets.add(fd, (data, timeMs, ifindex) => {
      const link = links[interfaceIndexOf(ifindex)];
      if (link !== undefined) sorter.add(link, timeMs, data);
    });
  }
  if (cloud) {
    sockets.add(cloud.fd, (data, timeMs, ifindex, mark) => {
      const port = cloud.ports.get(ifindex);
      const bytes = port && encodeSunAtm(pduOf(data, mark), port.isFirstEnd);
      if (port && bytes) sorter.add(port.link, timeMs, bytes);
    });
  }
  main.notify({ type: 'ready' });
  capture();
  trace.flush();
  const fds = [...taps, ...(cloud ? [cloud] : [])].map(({ fd }) => fd);
  main.notify({ type: 'done', drops: totalDroppedBy(fds), stalls: [] });
} finally {
  libc.close(sockets.fd);
  trace.close();
}

function capture(): void {
  let flushedAtMs = 0;
  while (!main.wantsStop) {
    sockets.wait(MAX_BLOCK_MS);
    sleep(GATHER_MS);
    const startMs = nowMs();
    sockets.drain(MAX_DRAIN_MS);
    sorter.release(startMs - REORDER_WINDOW_MS);
    if (startMs < flushedAtMs + FLUSH_INTERVAL_MS) continue;
    trace.flush();
    flushedAtMs = startMs;
  }
  // The sources have stopped, so what is left is finite.
  sockets.drain(Number.POSITIVE_INFINITY);
  sorter.release(Number.POSITIVE_INFINITY);
}
