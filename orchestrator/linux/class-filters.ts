/** Requests for the filters that choose a packet's HTB class. They see whole Ethernet frames. */
import type { Policer } from '../../agents/core/traffic-control.js';
import { attribute, hostOrder, hostOrder64, nested, text, uint32 } from './attributes.js';
import { type Program, verdict } from './bpf.js';
import { classHandle } from './htb.js';
import { FLAG, type Request } from './netlink.js';
import {
  bpfOptions,
  FILTER_INFO,
  HANDLE,
  header,
  RTM,
  rateSpecification,
  TCA,
  ticks,
} from './traffic-control.js';

const BPF_ACTIONS = 1;
const ACTION = { first: 1, kind: 1, options: 2 } as const;
const POLICE = { parameters: 1, rateTable: 2, result: 5, rate64: 8 } as const;
const RESULT = { tryNextFilter: -1, accept: 0 } as const;

/** The kernel insists on this table, but has long computed its own. */
const RATE_TABLE = { bytes: 1024, cellLog: 8 } as const;

/** A filter's verdicts. */
export const NO_CLASS: Program = verdict(0);
export function chooseClass(number: number): Program {
  return verdict(classHandle(number));
}

/** Adds or replaces the filter of this number. A packet that fails `policer` tries the next. */
export function setClassFilter(
  ifindex: number,
  number: number,
  program: Program,
  policer?: Policer,
): Request {
  const actions = policer ? [nested(BPF_ACTIONS, police(policer))] : [];
  return {
    attempt: `add a classifier (kernel module cls_bpf${policer ? ' and act_police' : ''})`,
    type: RTM.newFilter,
    flags: FLAG.create | FLAG.replace,
    parts: [
      header(ifindex, number, HANDLE.rootQueue, FILTER_INFO),
      text(TCA.kind, 'bpf'),
      bpfOptions(program, ...actions),
    ],
  };
}

export function removeClassFilter(ifindex: number, number: number): Request {
  const parts = [header(ifindex, number, HANDLE.rootQueue, FILTER_INFO), text(TCA.kind, 'bpf')];
  return { attempt: 'remove a classifier', type: RTM.deleteFilter, parts };
}

function police({ bytesPerSecond, depthBytes, minPacketBytes, maxPacketBytes }: Policer): Buffer {
  const rate = Math.ceil(bytesPerSecond);
  const burst = ticks((depthBytes * 1000) / rate);
  // A `tc_police`, with no peak rate.
  const parameters = Buffer.concat([
    hostOrder(0, RESULT.tryNextFilter, 0, burst, maxPacketBytes),
    rateSpecification(rate, RATE_TABLE.cellLog, minPacketBytes),
    hostOrder(0, 0, 0, 0, 0, 0),
  ]);
  const options = nested(
    ACTION.options,
    attribute(POLICE.parameters, parameters),
    attribute(POLICE.rateTable, Buffer.alloc(RATE_TABLE.bytes)),
    uint32(POLICE.result, RESULT.accept),
    attribute(POLICE.rate64, hostOrder64(rate)),
  );
  return nested(ACTION.first, text(ACTION.kind, 'police'), options);
}
