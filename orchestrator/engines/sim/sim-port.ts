import { type Address, isMulticast } from '../../../agents/core/address.js';
import { Random } from '../../../agents/core/random.js';
import { itemAt, type LinkValues, type PlannedInterface } from '../../lab/plan.js';
import { multicastMac } from '../../trace/ethernet.js';
import type { EngineSetup } from '../engine.js';
import { crossingDelayMs } from '../impairment.js';
import type { LinkState } from '../network-state.js';
import type { SimQueue } from './sim-queue.js';
import type { VirtualTime } from './virtual-time.js';

export interface Medium {
  readonly time: VirtualTime;
  record(from: PlannedInterface, destinationMac: number, packet: Uint8Array): void;
  deliver(to: PlannedInterface, packet: Uint8Array): void;
}

/** One interface's way onto its link: a queue, the line's rate, then delay and loss. */
export class SimPort {
  readonly link: Readonly<LinkState>;
  private readonly position: number;
  private readonly others: readonly PlannedInterface[];
  private readonly random: Random;
  private isBusy = false;

  constructor(
    private readonly end: PlannedInterface,
    { plan, network }: EngineSetup,
    private readonly medium: Medium,
    private readonly queue: SimQueue,
  ) {
    const { name, ends } = itemAt(plan.links, end.link);
    this.link = network.link(end.link);
    this.position = ends.indexOf(end);
    this.others = ends.filter((other) => other !== end);
    this.random = new Random(plan.seed, `link ${name} ${this.position}`);
  }

  send(packet: Uint8Array, nextHop: Address): void {
    if (!this.link.up) return;
    const { bitsPerSecond, queuePackets } = this.values;
    if (bitsPerSecond === undefined) {
      this.transmit(packet, nextHop);
      return;
    }
    this.queue.add({ packet, nextHop }, queuePackets, this.medium.time.nowMs);
    if (!this.isBusy) this.sendWaiting();
  }

  discardQueue(): void {
    while (this.queue.take());
  }

  private get values(): LinkValues {
    return itemAt(this.link.values, this.position);
  }

  private transmit(packet: Uint8Array, nextHop: Address): void {
    const { values, medium } = this;
    const addressee = this.others.find((other) => other.address === nextHop);
    if (!addressee && !isMulticast(nextHop)) return;
    medium.record(this.end, addressee?.mac ?? multicastMac(nextHop), packet);

    const sendingMs = values.bitsPerSecond ? (packet.length * 8000) / values.bitsPerSecond : 0;
    for (const receiver of addressee ? [addressee] : this.others) {
      const delayMs = crossingDelayMs(values, this.random);
      if (delayMs === undefined) continue;
      medium.time.after(sendingMs + delayMs, () => {
        if (this.link.up) medium.deliver(receiver, packet);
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
      this.transmit(next.packet, next.nextHop);
    }
  }
}
