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

/** Tells who put a frame on a link, by its source address or an ATM frame's direction. */
export class Senders {
  private readonly all: Sender[] = [];
  /** Each link's ends, and last the sender that stands for any stranger. */
  private readonly byLink: readonly (readonly Sender[])[];

  constructor(private readonly plan: Plan) {
    this.byLink = plan.links.map((link) => {
      const ends = [...link.ends, { node: undefined, mac: -1 }];
      const first = this.all.length;
      for (const { node, mac } of ends) {
        this.all.push({ index: this.all.length, link: link.index, node, mac });
      }
      return this.all.slice(first);
    });
  }

  of(link: number, frame: Uint8Array): Sender {
    const senders = itemAt(this.byLink, link);
    if (this.plan.links[link]?.kind === 'atm')
      return itemAt(senders, isFromFirstEnd(frame) ? 0 : 1);
    const mac = readMac(frame, ETHERNET_OFFSET.sourceMac);
    for (const sender of senders) if (sender.mac === mac) return sender;
    return itemAt(senders, senders.length - 1);
  }

  at(index: number): Sender {
    return itemAt(this.all, index);
  }
}

export function senderName(plan: Plan, sender: Sender): string {
  return sender.node === undefined ? 'an unknown sender' : itemAt(plan.nodes, sender.node).name;
}
