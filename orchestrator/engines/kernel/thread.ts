/**
 * A worker thread that blocks on its sockets in a loop of its own. It shares the process's
 * descriptors, is told to stop through shared memory, and ends by saying what it dropped.
 */
import { parentPort, receiveMessageOnPort, Worker, workerData } from 'node:worker_threads';
import type { Stall } from '../../checks/evidence.js';

/** How long a thread may block before it looks for orders. */
export const MAX_BLOCK_MS = 10;

/** The packets that a thread's sockets lost, and when it ran late. */
export interface Backlog {
  readonly drops: number;
  readonly stalls: readonly Stall[];
}

export const NO_BACKLOG: Backlog = { drops: 0, stalls: [] };

type Notice<Report> =
  | { readonly type: 'ready' }
  | { readonly type: 'report'; readonly report: Report }
  | ({ readonly type: 'done' } & Backlog);

/** The main thread's end. */
export class Thread<Order, Report = never> {
  /** Set when the thread has died of an exception. */
  failure: Error | undefined;
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;
  private readonly ready: Promise<void>;
  private readonly exited: Promise<void>;
  private backlog = NO_BACKLOG;

  constructor(module: string, onReport?: (report: Report) => void) {
    const url = new URL(module, import.meta.url);
    // Node's flags are those of whatever program uses the library, and some would stop a thread.
    this.worker = new Worker(url, { workerData: this.stopFlag, execArgv: [] });
    this.worker.on('error', (error) => {
      this.failure = error;
    });
    this.exited = new Promise((resolve) => this.worker.once('exit', () => resolve()));
    this.ready = new Promise((resolve) => {
      this.worker.on('message', (notice: Notice<Report>) => {
        if (notice.type === 'ready') resolve();
        else if (notice.type === 'report') onReport?.(notice.report);
        else this.backlog = notice;
      });
    });
  }

  order(order: Order): void {
    this.worker.postMessage(order);
  }

  async untilReady(): Promise<void> {
    await Promise.race([this.ready, this.exited]);
    if (this.failure) throw this.failure;
  }

  /** Lets the thread finish its work. */
  async finish(): Promise<Backlog> {
    Atomics.store(this.stopFlag, 0, 1);
    await this.exited;
    if (this.failure) throw this.failure;
    return this.backlog;
  }

  async terminate(): Promise<void> {
    await this.worker.terminate();
  }
}

/** The worker's end. */
export class MainThread<Order, Report = never> {
  private readonly stopFlag: Int32Array = workerData;

  get wantsStop(): boolean {
    return Atomics.load(this.stopFlag, 0) !== 0;
  }

  nextOrder(): Promise<Order> {
    return new Promise((resolve) => parentPort?.once('message', resolve));
  }

  /** An order that is waiting, without a return to the event loop. */
  pendingOrder(): Order | undefined {
    return parentPort ? receiveMessageOnPort(parentPort)?.message : undefined;
  }

  notify(notice: Notice<Report>): void {
    parentPort?.postMessage(notice);
  }
}
