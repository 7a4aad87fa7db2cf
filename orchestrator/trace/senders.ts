import { itemAt, type Plan } from '../lab/plan.js';
import { ETHERNET_OFFSET, readMac } from './ethernet.js';
import { isFromFirstEnd } from './sun-atm.js';

/** One node on one link. */
export interface Sender {
  /** From 0, in the order of the links and of their ends. */
  readonly index: number;
  readonly link: number;
  /** Absent for frames whose source address is none of the link's own. */
  readonly node: number | undefined;
  readonly mac: number;
}

/** A frame's place in the trace. */
export interface Sighting {
  readonly number: number;
  readonly timeMs: number;
  readonly sender: Sender;
}

const ANY_MAC = -1;

/** Tells who put a frame on a link, by its source address or an ATM frame's direction. */
export class Senders {
  /** Each link's ends, and after them the sender that stands for any stranger. */
  private readonly all: Sender[] = [];
  // Every frame reads these, so they are flat.
  private readonly macs: Float64Array;
  private readonly firstOfLink: Int32Array;
  private readonly isAtmLink: Uint8Array;

  constructor({ links }: Plan) {
    this.firstOfLink = new Int32Array(links.length);
    for (const { index: link, ends } of links) {
      this.firstOfLink[link] = this.all.length;
      for (const { node, mac } of [...ends, { node: undefined, mac: ANY_MAC }]) {
        this.all.push({ index: this.all.length, link, node, mac });
      }
    }
    this.macs = Float64Array.from(this.all, ({ mac }) => mac);
    this.isAtmLink = Uint8Array.from(links, ({ kind }) => Number(kind === 'atm'));
  }

  of(link: number, frame: Uint8Array): Sender {
    if (this.isAtm(link))
      return this.at((this.firstOfLink[link] ?? 0) + (isFromFirstEnd(frame) ? 0 : 1));
    return this.withMac(link, readMac(frame, ETHERNET_OFFSET.sourceMac));
  }

  withMac(link: number, mac: number): Sender {
    const { macs } = this;
    let index = this.firstOfLink[link] ?? macs.length;
    while (index < macs.length && macs[index] !== mac && macs[index] !== ANY_MAC) index++;
    return this.at(index);
  }

  isAtm(link: number): boolean {
    return this.isAtmLink[link] === 1;
  }

  get count(): number {
    return this.all.length;
  }

  /** In the order of the link's ends, and then the stranger. */
  on(link: number): readonly Sender[] {
    return this.all.slice(this.firstOfLink[link], this.firstOfLink[link + 1]);
  }

  at(index: number): Sender {
    return itemAt(this.all, index);
  }
}

export function senderName(plan: Plan, sender: Sender): string {
  return sender.node === undefined ? 'an unknown sender' : itemAt(plan.nodes, sender.node).name;
}
