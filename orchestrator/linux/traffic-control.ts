/** Requests for an interface's netem and for filters that drop, and the parts of every tc message. */
import { attribute, hostOrder, hostOrder64, nested, text, uint32 } from './attributes.js';
import { type Program, verdict } from './bpf.js';
import { FLAG, type Request } from './netlink.js';

export const RTM = {
  newQdisc: 36,
  deleteQdisc: 37,
  newClass: 40,
  deleteClass: 41,
  getClass: 42,
  newFilter: 44,
  deleteFilter: 45,
} as const;
export const TCA = { kind: 1, options: 2, sizeTable: 8 } as const;
export const HANDLE = { root: 0xffffffff, rootQueue: 0x10000 } as const;
export const LINK_LAYER = { ethernet: 1, atm: 2 } as const;
const TICKS_PER_MS = 1e6 / 64;
const MAX_WORD = 0xffffffff;

const NETEM = { latency64: 10, jitter64: 11 } as const;

/** Netem's queue holds the packets in flight, so it must never be what loses them. */
const NETEM_LIMIT_PACKETS = 10_000_000;

const HOOKS = { handle: 0xffff0000, parent: 0xfffffff1 } as const;
const FILTER_PARENT = { ingress: 0xfffffff2, egress: 0xfffffff3 } as const;
const BPF = { length: 4, program: 5, flags: 8, verdictIsAction: 1 } as const;

/** An unusual priority, and `ETH_P_ALL` in network byte order. */
export const FILTER_INFO: number = (0x4d43 << 16) | 0x0300;

/** A filter's verdicts. */
export const PASS: Program = verdict(0xffffffff);
export const DISCARD: Program = verdict(2);

/** Packets that were waiting are lost. */
export function removeRootQueue(ifindex: number): Request {
  const parts = [header(ifindex, HANDLE.rootQueue, HANDLE.root)];
  return { attempt: 'remove a queue', type: RTM.deleteQdisc, parts };
}

export interface Emulation {
  readonly delayMs: number;
  readonly jitterMs: number;
  readonly lossRatio: number;
}

/** Sets or changes the delay and loss of what leaves by the interface. */
export function emulate(ifindex: number, { delayMs, jitterMs, lossRatio }: Emulation): Request {
  const nanoseconds = (ms: number): Buffer => hostOrder64(ms * 1e6);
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
  const options = bpfOptions(program, uint32(BPF.flags, BPF.verdictIsAction));
  return {
    attempt: 'add a filter (kernel module cls_bpf)',
    type: RTM.newFilter,
    flags: FLAG.create | FLAG.replace,
    parts: [header(ifindex, 1, parent, FILTER_INFO), text(TCA.kind, 'bpf'), options],
  };
}

export function bpfOptions(program: Program, ...others: readonly Buffer[]): Buffer {
  const length = attribute(BPF.length, hostOrder(program.length).subarray(0, 2));
  return nested(TCA.options, length, attribute(BPF.program, Buffer.concat(program)), ...others);
}

/** A `tc_ratespec`. A rate that does not fit needs a 64-bit attribute beside it. */
export function rateSpecification(
  bytesPerSecond: number,
  cellLog = 0,
  minPacketBytes = 0,
  linkLayer: number = LINK_LAYER.ethernet,
): Buffer {
  const layout = (linkLayer << 8) | cellLog;
  return hostOrder(layout, minPacketBytes << 16, Math.min(bytesPerSecond, MAX_WORD));
}

export function ticks(ms: number): number {
  return Math.min(Math.ceil(ms * TICKS_PER_MS), MAX_WORD);
}

export function header(ifindex: number, handle: number, parent: number, info = 0): Buffer {
  return hostOrder(0, ifindex, handle, parent, info);
}
