import { Random } from '../../../agents/core/random.js';
import { itemAt, type PlannedInterface } from '../../lab/plan.js';
import type { EngineSetup } from '../engine.js';
import { crossingDelayMs, type Impairment } from '../impairment.js';
import type { LinkState } from '../network-state.js';
import type { Target } from './arrivals.js';
import { type Disturbance, Disturbances } from './disturbance.js';
import type { SimQueue } from './sim-queue.js';
import type { VirtualTime } from './virtual-time.js';

export interface Medium {
  readonly time: VirtualTime;
  record(link: number, frame: Uint8Array, view?: DataView): void;
}

/** One end's way onto its link: a queue, the line's rate, then delay and loss. */
export abstract class SimLine<Item> implements Impairment {
  readonly link: Readonly<LinkState>;
  protected readonly position: number;
  protected readonly linkIndex: number;
  protected readonly otherEnds: readonly PlannedInterface[];
  /** One for each of those. */
  protected readonly others: readonly Target<Item>[];
  private readonly random: Random;
  // Copies of the link's values, which would cost each packet several misses of the processor's cache.
  delayMs = 0;
  jitterMs = 0;
  lossRatio = 0;
  /** Zero for a line that takes no time. */
  private bitsPerSecond = 0;
  private queuePackets = 0;
  private freeAtMs = 0;
  private isAwaited = false;
  private disturbances: Disturbances | undefined;

  constructor(
    protected readonly end: PlannedInterface,
    { plan, network }: EngineSetup,
    protected readonly medium: Medium,
    private readonly queue: SimQueue<Item>,
    targetAt: (end: PlannedInterface) => Target<Item>,
  ) {
    const { name, ends } = itemAt(plan.links, end.link);
    this.link = network.link(end.link);
    this.position = ends.indexOf(end);
    this.linkIndex = end.link;
    this.otherEnds = ends.filter((other) => other !== end);
    this.others = this.otherEnds.map(targetAt);
    this.random = new Random(plan.seed, `link ${name} ${this.position}`);
    this.followLink();
  }

  /** For when the link's state has changed. */
  followLink(): void {
    const values = itemAt(this.link.values, this.position);
    this.delayMs = values.delayMs;
    this.jitterMs = values.jitterMs;
    this.lossRatio = values.lossRatio;
    this.bitsPerSecond = values.bitsPerSecond ?? 0;
    this.queuePackets = values.queuePackets;
    if (!this.link.up) this.discardQueue();
  }

  send(item: Item): void {
    if (!this.link.up) return;
    const { nowMs } = this.medium.time;
    if (this.bitsPerSecond > 0) {
      if (this.isAwaited || this.freeAtMs > nowMs) {
        this.enqueue(item);
        return;
      }
      this.queue.pass?.(item, nowMs);
    }
    this.transmit(item);
  }

  disturb(disturbance: Disturbance, keepsOrder: boolean): void {
    this.disturbances ??= new Disturbances(keepsOrder);
    this.disturbances.add(disturbance, this.medium.time.nowMs);
  }

  discardQueue(): void {
    while (this.queue.take());
  }

  /** Puts it in the trace, and gives those whom it is for. */
  protected abstract frame(item: Item): readonly Target<Item>[];

  protected abstract isControl(item: Item): boolean;

  /** What the line's rate counts. */
  protected abstract bytesOf(item: Item): number;

  private enqueue(item: Item): void {
    this.queue.add(item, this.queuePackets, this.medium.time.nowMs);
    if (!this.isAwaited) this.sendWaiting();
  }

  private transmit(item: Item): void {
    const { time } = this.medium;
    const receivers = this.frame(item);
    if (receivers.length === 0) return;
    const sendingMs = this.bitsPerSecond > 0 ? (this.bytesOf(item) * 8000) / this.bitsPerSecond : 0;
    for (const receiver of receivers) {
      let delayMs = crossingDelayMs(this, this.random);
      if (this.disturbances && delayMs !== undefined && this.isControl(item)) {
        delayMs = this.disturbances.delayMs(time.nowMs + sendingMs, delayMs);
      }
      if (delayMs !== undefined) time.after(sendingMs + delayMs, receiver, item);
    }
    this.freeAtMs = time.nowMs + sendingMs;
  }

  /** A line that nothing waits for needs no event at the end of a packet. */
  private sendWaiting(): void {
    const { queue, medium } = this;
    while (!queue.isEmpty && this.freeAtMs <= medium.time.nowMs) {
      const next = queue.take();
      if (next) this.transmit(next);
    }
    this.isAwaited = !queue.isEmpty;
    if (this.isAwaited) medium.time.at(this.freeAtMs, this.resume, undefined);
  }

  private readonly resume: Target<void> = { arrive: () => this.sendWaiting() };
}
