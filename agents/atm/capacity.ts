/** A switch's call admission, and the delay that it promises on each link. */
import { type AtmPort, type CellPolicer, cellsOf, LLC_SNAP_BYTES } from '../core/cells.js';
import type { Contract } from '../core/circuits.js';
import type { JsonObject } from '../core/ports.js';
import { cellsPerSecond, type Direction } from './node.js';

/** A packet may find one on the line and one of control traffic ahead, and takes its own time. */
const PACKETS_WAITED_FOR = 3;

/** ABR has no burst size. With no feedback to slow a source, it gets this much at its minimum rate. */
const ABR_BURST_SECONDS = 0.5;

export class Capacity {
  private readonly booked = new Map<string, number>();

  constructor(private readonly defaultRatio: number) {}

  /** Gives the way to free it again, or nothing when it does not fit. */
  book(port: AtmPort, direction: Direction, contract: Contract): (() => void) | undefined {
    const key = `${port.index} ${direction}`;
    const rate = promisedRate(contract);
    const { reservableRatio = this.defaultRatio } = port[direction];
    const limit = reservableRatio === 0 ? 0 : cellsPerSecond(port[direction]) * reservableRatio;
    const add = (amount: number): void => {
      this.booked.set(key, (this.booked.get(key) ?? 0) + amount);
    };
    if (rate > 0 && (this.booked.get(key) ?? 0) + rate > limit) return undefined;
    add(rate);
    return () => add(-rate);
  }

  rows(): JsonObject[] {
    return [...this.booked].flatMap(([key, cells]) => {
      const [port, direction] = key.split(' ');
      return cells > 0 ? [{ port: Number(port), direction, cellsPerSecond: cells }] : [];
    });
  }
}

export function promisedRate({ traffic }: Contract): number {
  return traffic.scr ?? traffic.mcr ?? 0;
}

export function policerOf(contract: Contract): CellPolicer | undefined {
  const rate = promisedRate(contract);
  if (rate === 0) return undefined;
  const pduCells = cellsOf(contract.maxPduBytes);
  const burst = contract.traffic.mbs ?? Math.max(rate * ABR_BURST_SECONDS, 2 * pduCells);
  return { cellsPerSecond: rate, burstCells: Math.max(burst, pduCells), pduCells };
}

/** Signalling counts in whole milliseconds. */
export function transitDelayMs(port: AtmPort, direction: Direction): number {
  const cells = PACKETS_WAITED_FOR * cellsOf(port.mtu + LLC_SNAP_BYTES);
  return Math.ceil(port[direction].maxDelayMs + (cells * 1000) / cellsPerSecond(port[direction]));
}
