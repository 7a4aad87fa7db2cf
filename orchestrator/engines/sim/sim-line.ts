import { Random } from '../../../agents/core/random.js';
import { itemAt, type LinkValues, type PlannedInterface } from '../../lab/plan.js';
import type { EngineSetup } from '../engine.js';
import { crossingDelayMs } from '../impairment.js';
import type { LinkState } from '../network-state.js';
import { type Disturbance, Disturbances } from './disturbance.js';
import type { SimQueue } from './sim-queue.js';
import type { VirtualTime } from './virtual-time.js';

export interface Medium {
  readonly time: VirtualTime;
  record(link: number, frame: Uint8Array): void;
}

/** One end's way onto its link: a queue, the line's rate, then delay and loss. */
export abstract class SimLine<Item> {
  readonly link: Readonly<LinkState>;
  protected readonly position: number;
  protected readonly others: readonly PlannedInterface[];
  private readonly random: Random;
  private freeAtMs = 0;
  private isAwaited = false;
  private disturbances: Disturbances | undefined;

  constructor(
    protected readonly end: PlannedInterface,
    { plan, network }: EngineSetup,
    protected readonly medium: Medium,
    private readonly queue: SimQueue<Item>,
    private readonly deliver: (to: PlannedInterface, item: Item) => void,
  ) {
    const { name, ends } = itemAt(plan.links, end.link);
    this.link = network.link(end.link);
    this.position = ends.indexOf(end);
    this.others = ends.filter((other) => other !== end);
    this.random = new Random(plan.seed, `link ${name} ${this.position}`);
  }

  send(item: Item): void {
    if (!this.link.up) return;
    const { bitsPerSecond, queuePackets } = this.values;
    const { nowMs } = this.medium.time;
    if (bitsPerSecond === undefined) {
      this.transmit(item);
    } else if (!this.isAwaited && this.freeAtMs <= nowMs) {
      this.queue.pass?.(item, nowMs);
      this.transmit(item);
    } else {
      this.queue.add(item, queuePackets, nowMs);
      if (!this.isAwaited) this.sendWaiting();
    }
  }

  disturb(disturbance: Disturbance, keepsOrder: boolean): void {
    this.disturbances ??= new Disturbances(keepsOrder);
    this.disturbances.add(disturbance, this.medium.time.nowMs);
  }

  discardQueue(): void {
    while (this.queue.take());
  }

  /** Puts it in the trace, and gives those whom it is for. */
  protected abstract frame(item: Item): readonly PlannedInterface[];

  protected abstract isControl(item: Item): boolean;

  /** What the line's rate counts. */
  protected abstract bytesOf(item: Item): number;

  private get values(): LinkValues {
    return itemAt(this.link.values, this.position);
  }

  private transmit(item: Item): void {
    const { values, medium } = this;
    const receivers = this.frame(item);
    if (receivers.length === 0) return;
    const sendingMs = values.bitsPerSecond ? (this.bytesOf(item) * 8000) / values.bitsPerSecond : 0;
    for (const receiver of receivers) {
      let delayMs = crossingDelayMs(values, this.random);
      if (this.disturbances && delayMs !== undefined && this.isControl(item)) {
        delayMs = this.disturbances.delayMs(medium.time.nowMs + sendingMs, delayMs);
      }
      if (delayMs === undefined) continue;
      medium.time.after(sendingMs + delayMs, () => {
        if (this.link.up) this.deliver(receiver, item);
      });
    }
    this.freeAtMs = medium.time.nowMs + sendingMs;
  }

  /** A line that nothing waits for needs no event at the end of a packet. */
  private sendWaiting(): void {
    const { queue, medium } = this;
    while (!queue.isEmpty && this.freeAtMs <= medium.time.nowMs) {
      const next = queue.take();
      if (next) this.transmit(next);
    }
    this.isAwaited = !queue.isEmpty;
    if (this.isAwaited) medium.time.at(this.freeAtMs, this.resume);
  }

  private readonly resume = (): void => this.sendWaiting();
}
