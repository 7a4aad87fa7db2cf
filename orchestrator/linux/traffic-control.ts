/** Requests that limit an interface's rate: an HTB class with a drop-tail queue. */
import { attribute, hostOrder, nested, text } from './attributes.js';
import { FLAG, type Request } from './netlink.js';

const RTM = { newQdisc: 36, deleteQdisc: 37, newClass: 40 } as const;
const TCA = { kind: 1, options: 2, sizeTable: 8 } as const;
const SIZE_TABLE_BASE = 1;
const HTB = { classParameters: 1, init: 2, rate64: 6, ceiling64: 7 } as const;
const HTB_VERSION = 3;
const HANDLE = { root: 0xffffffff, htb: 0x10000, linkClass: 0x10001, queue: 0x20000 } as const;
const ETHERNET = 1;
const ETHERNET_HEADER_BYTES = 14;
const QUANTUM_BYTES = 1500;
const TICKS_PER_MS = 1e6 / 64;

/** How late the kernel's timer may be without costing rate. An idle link may burst this long. */
const BURST_MS = 4;

/** Until `limitRate` follows, the interface is not limited. */
export function addShaper(ifindex: number): Request {
  const defaultClass = HANDLE.linkClass & 0xffff;
  const init = attribute(HTB.init, hostOrder(HTB_VERSION, 10, defaultClass, 0, 0));
  // Leaves the Ethernet header out of every size, so that rates count IP packets.
  const sizes = attribute(SIZE_TABLE_BASE, hostOrder(0, -ETHERNET_HEADER_BYTES, ETHERNET, 0, 0, 0));
  return {
    attempt: 'add an HTB queue (kernel module sch_htb)',
    type: RTM.newQdisc,
    flags: FLAG.create,
    parts: [
      header(ifindex, HANDLE.htb, HANDLE.root),
      text(TCA.kind, 'htb'),
      nested(TCA.options, init),
      nested(TCA.sizeTable, sizes),
    ],
  };
}

/** Packets that were waiting are lost. */
export function removeShaper(ifindex: number): Request {
  const parts = [header(ifindex, HANDLE.htb, HANDLE.root)];
  return { attempt: 'remove an HTB queue', type: RTM.deleteQdisc, parts };
}

/** Sets or changes the limit, and keeps the packets that are waiting. */
export function limitRate(ifindex: number, bitsPerSecond: number, queuePackets: number): Request[] {
  const bytesPerSecond = Math.max(1, Math.round(bitsPerSecond / 8));
  const rate = hostOrder(ETHERNET << 8, 0, Math.min(bytesPerSecond, 0xffffffff));
  const wideRate = hostOrder(bytesPerSecond, bytesPerSecond / 2 ** 32);
  const burst = BURST_MS * TICKS_PER_MS;
  const parameters = Buffer.concat([rate, rate, hostOrder(burst, burst, QUANTUM_BYTES, 0, 0)]);
  const options = nested(
    TCA.options,
    attribute(HTB.classParameters, parameters),
    attribute(HTB.rate64, wideRate),
    attribute(HTB.ceiling64, wideRate),
  );
  return [
    {
      attempt: 'set a rate',
      type: RTM.newClass,
      flags: FLAG.create,
      parts: [header(ifindex, HANDLE.linkClass, HANDLE.htb), text(TCA.kind, 'htb'), options],
    },
    {
      attempt: 'set a queue length',
      type: RTM.newQdisc,
      flags: FLAG.create | FLAG.replace,
      parts: [
        header(ifindex, HANDLE.queue, HANDLE.linkClass),
        text(TCA.kind, 'pfifo'),
        attribute(TCA.options, hostOrder(queuePackets)),
      ],
    },
  ];
}

function header(ifindex: number, handle: number, parent: number): Buffer {
  return hostOrder(0, ifindex, handle, parent, 0);
}
