import { Random } from '../../../agents/core/random.js';
import { itemAt, type LinkValues, type PlannedInterface } from '../../lab/plan.js';
import type { EngineSetup } from '../engine.js';
import { crossingDelayMs } from '../impairment.js';
import type { LinkState } from '../network-state.js';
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
  private isBusy = false;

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
    if (bitsPerSecond === undefined) {
      this.transmit(item);
      return;
    }
    this.queue.add(item, queuePackets, this.medium.time.nowMs);
    if (!this.isBusy) this.sendWaiting();
  }

  discardQueue(): void {
    while (this.queue.take());
  }

  /** Puts it in the trace, and gives those whom it is for. */
  protected abstract frame(item: Item): readonly PlannedInterface[];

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
      const delayMs = crossingDelayMs(values, this.random);
      if (delayMs === undefined) continue;
      medium.time.after(sendingMs + delayMs, () => {
        if (this.link.up) this.deliver(receiver, item);
      });
    }
    if (sendingMs === 0) return;
    this.isBusy = true;
    medium.time.after(sendingMs, () => this.sendWaiting());
  }

  private sendWaiting(): void {
    this.isBusy = false;
    while (!this.isBusy) {
      const next = this.queue.take();
      if (!next) return;
      this.transmit(next);
    }
  }
}
