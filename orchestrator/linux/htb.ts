/** Requests for the HTB queue that limits an interface's rate, and for its classes. */
import { Attributes, attribute, hostOrder, hostOrder64, nested, text } from './attributes.js';
import { FLAG, type Netlink, type Request } from './netlink.js';
import {
  HANDLE,
  header,
  LINK_LAYER,
  RTM,
  rateSpecification,
  TCA,
  ticks,
} from './traffic-control.js';

const SIZE_TABLE_BASE = 1;
const HTB = { classParameters: 1, init: 2, rate64: 6, ceiling64: 7 } as const;
const HTB_VERSION = 3;
const ETHERNET_HEADER_BYTES = 14;
const QUANTUM_BYTES = 1500;
const MESSAGE = { handle: 8, attributes: 20 } as const;
const RATE_IN_PARAMETERS = 8;

/** How late the kernel's timer may be without costing rate. An idle link may burst this long. */
const BURST_MS = 4;

export interface HtbClass {
  /** From 1 to 65534. */
  readonly number: number;
  /** Absent for the class at the top. */
  readonly parent?: number;
  /** What it may always send. */
  readonly bytesPerSecond: number;
  /** What it may send by borrowing from its parent. */
  readonly ceilingBytesPerSecond: number;
  /** The lowest is served, and borrows, first. */
  readonly priority: number;
  /** Its rates count 53 bytes for each 48 or part of them. */
  readonly countsCells?: boolean;
}

/** What a filter gives, or a packet's priority is set to, to choose a class. */
export function classHandle(number: number): number {
  return HANDLE.rootQueue + number;
}

/** Until the default class exists, the interface is not limited. Sizes are of IP packets, plus `overheadBytes`. */
export function addHtb(ifindex: number, defaultClass: number, overheadBytes = 0): Request {
  const init = attribute(HTB.init, hostOrder(HTB_VERSION, 10, defaultClass, 0, 0));
  const sizes = hostOrder(0, overheadBytes - ETHERNET_HEADER_BYTES, LINK_LAYER.ethernet, 0, 0, 0);
  return {
    attempt: 'add an HTB queue (kernel module sch_htb)',
    type: RTM.newQdisc,
    flags: FLAG.create,
    parts: [
      header(ifindex, HANDLE.rootQueue, HANDLE.root),
      text(TCA.kind, 'htb'),
      nested(TCA.options, init),
      nested(TCA.sizeTable, attribute(SIZE_TABLE_BASE, sizes)),
    ],
  };
}

/** Adds or changes the class, and keeps the packets that are waiting. */
export function setClass(ifindex: number, htbClass: HtbClass): Request {
  const { number, parent = 0, priority } = htbClass;
  const rate = Math.max(1, Math.round(htbClass.bytesPerSecond));
  const ceiling = Math.max(1, Math.round(htbClass.ceilingBytesPerSecond));
  const linkLayer = LINK_LAYER[htbClass.countsCells ? 'atm' : 'ethernet'];
  const parameters = Buffer.concat([
    rateSpecification(rate, 0, 0, linkLayer),
    rateSpecification(ceiling, 0, 0, linkLayer),
    hostOrder(ticks(BURST_MS), ticks(BURST_MS), QUANTUM_BYTES, 0, priority),
  ]);
  const options = nested(
    TCA.options,
    attribute(HTB.classParameters, parameters),
    attribute(HTB.rate64, hostOrder64(rate)),
    attribute(HTB.ceiling64, hostOrder64(ceiling)),
  );
  return {
    attempt: 'set a rate',
    type: RTM.newClass,
    flags: FLAG.create,
    parts: [
      header(ifindex, classHandle(number), classHandle(parent)),
      text(TCA.kind, 'htb'),
      options,
    ],
  };
}

/** Gives a class with no children a drop-tail queue, or changes its length. */
export function setQueueLength(ifindex: number, number: number, packets: number): Request {
  return {
    attempt: 'set a queue length',
    type: RTM.newQdisc,
    flags: FLAG.create | FLAG.replace,
    parts: [
      header(ifindex, (number + 1) * 0x10000, classHandle(number)),
      text(TCA.kind, 'pfifo'),
      attribute(TCA.options, hostOrder(packets)),
    ],
  };
}

/** Packets that were waiting in it are lost. */
export function removeClass(ifindex: number, number: number): Request {
  const parts = [header(ifindex, classHandle(number), 0)];
  return { attempt: 'remove a class', type: RTM.deleteClass, parts };
}

/** The bytes a second of each class, by its number. */
export function readClassRates(netlink: Netlink, ifindex: number): Map<number, number> {
  const parts = [header(ifindex, 0, 0)];
  const listing = { attempt: 'list classes', type: RTM.getClass, parts };
  const rates = new Map<number, number>();
  for (const body of netlink.dump(listing)) {
    const attributes = new Attributes(body.subarray(MESSAGE.attributes));
    if (attributes.text(TCA.kind) !== 'htb') continue;
    const options = attributes.nested(TCA.options);
    const wide = options.bytes(HTB.rate64);
    const narrow = options.bytes(HTB.classParameters).readUInt32LE(RATE_IN_PARAMETERS);
    const number = body.readUInt32LE(MESSAGE.handle) - HANDLE.rootQueue;
    rates.set(number, wide.length > 0 ? Number(wide.readBigUInt64LE()) : narrow);
  }
  return rates;
}
