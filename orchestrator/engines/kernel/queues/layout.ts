/**
 * The HTB classes of an interface. With only a rate, the line's class holds the one queue.
 *
 *   line --+-- control       borrows first
 *          +-- reservations  each may always send its rate, and borrows second
 *          +-- levels        DiffServ's, which borrow in their order
 *          +-- best effort   borrows last
 *
 * On an ATM link, untagged cells take the place of control traffic, and there are no reservations.
 */
import { AAL5_TRAILER_BYTES, LLC_SNAP_BYTES } from '../../../../agents/core/cells.js';
import { IPV4_OFFSET } from '../../../../agents/core/ipv4.js';
import { CONTROL_TOS, type TrafficClass } from '../../../../agents/core/traffic-control.js';
import type { LinkValues } from '../../../lab/plan.js';
import { LOAD, when } from '../../../linux/bpf.js';
import { chooseClass, NO_CLASS, setClassFilter } from '../../../linux/class-filters.js';
import { addHtb, setClass, setQueueLength } from '../../../linux/htb.js';
import type { Request } from '../../../linux/netlink.js';
import { ETHERNET_HEADER_BYTES } from '../../../trace/ethernet.js';
import { classQueuePackets } from '../../class-queue.js';
import { UNTAGGED } from '../atm/labels.js';

export const CLASS = {
  line: 1,
  control: 2,
  bestEffort: 3,
  firstLevel: 4,
  firstReserved: 16,
} as const;
const PRIORITY = { control: 0, reserved: 1, firstLevel: 2, bestEffort: 7 } as const;

/** The highest rate that a lab can write. */
const NO_LIMIT_BYTES_PER_SECOND = 1e12 / 8;

const TOS = LOAD.byte(ETHERNET_HEADER_BYTES + IPV4_OFFSET.tos);

/** Until `setLine` follows, the interface is not limited. */
export function addQueues(ifindex: number, hasClasses: boolean): Request[] {
  if (!hasClasses) return [addHtb(ifindex, CLASS.line)];
  return [addHtb(ifindex, CLASS.bestEffort), ...addChildren(ifindex, TOS, CONTROL_TOS)];
}

export function addCellQueues(ifindex: number): Request[] {
  const queue = addHtb(ifindex, CLASS.bestEffort, LLC_SNAP_BYTES + AAL5_TRAILER_BYTES);
  return [queue, ...addChildren(ifindex, LOAD.mark, UNTAGGED)];
}

export function setCellLine(ifindex: number, values: LinkValues): Request[] {
  return [
    setRate(ifindex, values.bitsPerSecond, true),
    ...[CLASS.control, CLASS.bestEffort].map((each) =>
      setQueueLength(ifindex, each, values.queuePackets),
    ),
  ];
}

export function setLine(ifindex: number, hasClasses: boolean, values: LinkValues): Request[] {
  const queued = hasClasses ? [CLASS.control, CLASS.bestEffort] : [CLASS.line];
  return [
    setRate(ifindex, values.bitsPerSecond),
    ...queued.map((number) => setQueueLength(ifindex, number, values.queuePackets)),
  ];
}

export function setReserved(ifindex: number, number: number, reserved: TrafficClass): Request[] {
  return [
    setChild(ifindex, number, reserved.bytesPerSecond, PRIORITY.reserved),
    setQueueLength(ifindex, number, classQueuePackets(reserved.policer)),
  ];
}

export function classOfLevel(level: number): number {
  return CLASS.firstLevel + level - 1;
}

export function setLevel(ifindex: number, level: number, queuePackets: number): Request[] {
  const number = classOfLevel(level);
  return [
    setChild(ifindex, number, 0, PRIORITY.firstLevel + level - 1),
    setQueueLength(ifindex, number, queuePackets),
  ];
}

/** A packet is control traffic if what `load` reads of it is `least` or more. */
function addChildren(ifindex: number, load: Buffer, least: number): Request[] {
  const control = [...when(load, '>=', least, chooseClass(CLASS.control)), ...NO_CLASS];
  return [
    setRate(ifindex, undefined),
    setChild(ifindex, CLASS.control, 0, PRIORITY.control),
    setChild(ifindex, CLASS.bestEffort, 0, PRIORITY.bestEffort),
    setClassFilter(ifindex, CLASS.control, control),
  ];
}

function setRate(ifindex: number, bitsPerSecond: number | undefined, countsCells = false): Request {
  const bytesPerSecond = bitsPerSecond ? bitsPerSecond / 8 : NO_LIMIT_BYTES_PER_SECOND;
  const rates = { bytesPerSecond, ceilingBytesPerSecond: bytesPerSecond };
  return setClass(ifindex, { number: CLASS.line, ...rates, priority: 0, countsCells });
}

/** Only the line limits what it borrows, so a change of the line's rate leaves it as it is. */
function setChild(
  ifindex: number,
  number: number,
  bytesPerSecond: number,
  priority: number,
): Request {
  const rates = { bytesPerSecond, ceilingBytesPerSecond: NO_LIMIT_BYTES_PER_SECOND };
  return setClass(ifindex, { number, parent: CLASS.line, ...rates, priority });
}
