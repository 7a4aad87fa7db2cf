/** The engine numbers its interfaces itself, and so never has to look one up. */
import type { PlannedInterface } from '../../lab/plan.js';

/** Clear of the tunnel devices that some kernels put in every new namespace. */
const FIRST_IFINDEX = 100;

export function ifindexOf(interfaceIndex: number): number {
  return FIRST_IFINDEX + interfaceIndex;
}

export function interfaceIndexOf(ifindex: number): number {
  return ifindex - FIRST_IFINDEX;
}

export function interfaceAt(
  interfaces: readonly PlannedInterface[],
  ifindex: number,
): PlannedInterface | undefined {
  return interfaces[interfaceIndexOf(ifindex)];
}

/** Ports and bridges get higher numbers: the kernel is slow to see the carrier of a veth pair
 * whose ends have the same one. */
export const FIRST_WIRING_IFINDEX = 1_000_000;
