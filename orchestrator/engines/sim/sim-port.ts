import { type Address, isMulticast } from '../../../agents/core/address.js';
import { Random } from '../../../agents/core/random.js';
import { itemAt, type LinkValues, type PlannedInterface } from '../../lab/plan.js';
import { multicastMac } from '../../trace/ethernet.js';
import type { EngineSetup } from '../engine.js';
import { crossingDelayMs } from '../impairment.js';
import type { LinkState } from '../network-state.js';
import type { VirtualTime } from './virtual-time.js';

export interface Medium {
  readonly time: VirtualTime;
  record(from: PlannedInterface, destinationMac: number, packet: Uint8Array): void;
  deliver(to: PlannedInterface, packet: Uint8Array): void;
}

interface Waiting {
  readonly packet: Uint8Array;
  readonly nextHop: Address;
}

/** One interface's way onto its link: a drop-tail queue, the line's rate, then delay and loss. */
export class SimPort {
  readonly link: Readonly<LinkState>;
  private readonly position: number;
  private readonly others: readonly PlannedInterface[];
  private readonly random: Random;
  private queue: Waiting[] = [];
  private isBusy = false;

  constructor(
    private readonly end: PlannedInterface,
    { plan, network }: EngineSetup,
    private readonly medium: Medium,
  ) {
    const { name, ends } = itemAt(plan.links, end.link);
    this.link = network.link(end.link);
    this.position = ends.indexOf(end);
    this.others = ends.filter((other) => other !== end);
    this.random = new Random(plan.seed, `link ${name} ${this.position}`);
  }

  send(packet: Uint8Array, nextHop: Address): void {
    if (!this.link.up) return;
    if (!this.isBusy) this.transmit(packet, nextHop);
    else if (this.queue.length < this.values.queuePackets) this.queue.push({ packet, nextHop });
  }

  discardQueue(): void {
    this.queue = [];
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
      const next = this.queue.shift();
      if (!next) return;
      this.transmit(next.packet, next.nextHop);
    }
  }
}
