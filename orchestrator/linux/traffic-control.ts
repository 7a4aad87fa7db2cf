/** Requests for an interface's queues: a rate limit, netem, and filters that drop. */
import { attribute, hostOrder, nested, text, uint32 } from './attributes.js';
import { type Program, verdict } from './bpf.js';
import { FLAG, type Request } from './netlink.js';

const RTM = {
  newQdisc: 36,
  deleteQdisc: 37,
  newClass: 40,
  newFilter: 44,
  deleteFilter: 45,
} as const;
const TCA = { kind: 1, options: 2, sizeTable: 8 } as const;
const SIZE_TABLE_BASE = 1;
const HTB = { classParameters: 1, init: 2, rate64: 6, ceiling64: 7 } as const;
const HTB_VERSION = 3;
const HANDLE = {
  root: 0xffffffff,
  rootQueue: 0x10000,
  linkClass: 0x10001,
  queue: 0x20000,
} as const;
const ETHERNET = 1;
const ETHERNET_HEADER_BYTES = 14;
const QUANTUM_BYTES = 1500;
const TICKS_PER_MS = 1e6 / 64;

const NETEM = { latency64: 10, jitter64: 11 } as const;

/** Netem's queue holds the packets in flight, so it must never be what loses them. */
const NETEM_LIMIT_PACKETS = 10_000_000;

const HOOKS = { handle: 0xffff0000, parent: 0xfffffff1 } as const;
const FILTER_PARENT = { ingress: 0xfffffff2, egress: 0xfffffff3 } as const;
const BPF = { length: 4, program: 5, flags: 8, verdictIsAction: 1 } as const;

/** An unusual priority, and `ETH_P_ALL` in network byte order. */
const FILTER_INFO = (0x4d43 << 16) | 0x0300;

/** A filter's verdicts. */
export const PASS: Program = verdict(0xffffffff);
export const DISCARD: Program = verdict(2);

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
      header(ifindex, HANDLE.rootQueue, HANDLE.root),
      text(TCA.kind, 'htb'),
      nested(TCA.options, init),
      nested(TCA.sizeTable, sizes),
    ],
  };
}

/** Packets that were waiting are lost. */
export function removeRootQueue(ifindex: number): Request {
  const parts = [header(ifindex, HANDLE.rootQueue, HANDLE.root)];
  return { attempt: 'remove a queue', type: RTM.deleteQdisc, parts };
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
      parts: [header(ifindex, HANDLE.linkClass, HANDLE.rootQueue), text(TCA.kind, 'htb'), options],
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

export interface Emulation {
  readonly delayMs: number;
  readonly jitterMs: number;
  readonly lossRatio: number;
}

/** Sets or changes the delay and loss of what leaves by the interface. */
export function emulate(ifindex: number, { delayMs, jitterMs, lossRatio }: Emulation): Request {
  const nanoseconds = (ms: number): Buffer => hostOrder(ms * 1e6, (ms * 1e6) / 2 ** 32);
  const options = Buffer.concat([
    hostOrder(0, NETEM_LIMIT_PACKETS, lossRatio * 0xffffffff, 0, 0, 0),
    attribute(NETEM.latency64, nanoseconds(delayMs)),
    attribute(NETEM.jitter64, nanoseconds(jitterMs)),
  ]);
  return {
    attempt: 'set netem (kernel module sch_netem)',
    type: RTM.newQdisc,
    flags: FLAG.create | FLAG.replace,
    parts: [
      header(ifindex, HANDLE.rootQueue, HANDLE.root),
      text(TCA.kind, 'netem'),
      attribute(TCA.options, options),
    ],
  };
}

export type Filters = Readonly<Record<keyof typeof FILTER_PARENT, Program>>;

/** Sets or replaces our two filters, which see whole Ethernet frames. */
export function setFilters(ifindex: number, { ingress, egress }: Filters): Request[] {
  const hooks = {
    attempt: 'add traffic control hooks (kernel module sch_ingress)',
    type: RTM.newQdisc,
    flags: FLAG.create,
    parts: [header(ifindex, HOOKS.handle, HOOKS.parent), text(TCA.kind, 'clsact')],
  };
  return [
    hooks,
    setFilter(ifindex, FILTER_PARENT.ingress, ingress),
    setFilter(ifindex, FILTER_PARENT.egress, egress),
  ];
}

/** Leaves the hooks, where others may have filters too. */
export function removeFilters(ifindex: number): Request[] {
  return Object.values(FILTER_PARENT).map((parent) => ({
    attempt: 'remove a filter',
    type: RTM.deleteFilter,
    parts: [header(ifindex, 0, parent, FILTER_INFO)],
  }));
}

function setFilter(ifindex: number, parent: number, program: Program): Request {
  const options = nested(
    TCA.options,
    attribute(BPF.length, hostOrder(program.length).subarray(0, 2)),
    attribute(BPF.program, Buffer.concat(program)),
    uint32(BPF.flags, BPF.verdictIsAction),
  );
  return {
    attempt: 'add a filter (kernel module cls_bpf)',
    type: RTM.newFilter,
    flags: FLAG.create | FLAG.replace,
    parts: [header(ifindex, 1, parent, FILTER_INFO), text(TCA.kind, 'bpf'), options],
  };
}

function header(ifindex: number, handle: number, parent: number, info = 0): Buffer {
  return hostOrder(0, ifindex, handle, parent, info);
}
