/** The engine numbers its interfaces itself, and so never has to look one up. */

import type { PlannedNode } from '../../lab/plan.js';
import type { NetworkState } from '../network-state.js';
import type { KernelInterface } from './data-plane.js';

/** Clear of the tunnel devices that some kernels put in every new namespace. */
const FIRST_IFINDEX = 100;

export function ifindexOf(interfaceIndex: number): number {
  return FIRST_IFINDEX + interfaceIndex;
}

export function interfaceIndexOf(ifindex: number): number {
  return ifindex - FIRST_IFINDEX;
}

/**
 * Ports and bridges get higher numbers: the kernel is slow to see the carrier of a veth pair whose
 * ends have the same one.
 */
export const FIRST_WIRING_IFINDEX = 1_000_000;

export function kernelInterfaces(node: PlannedNode, network: NetworkState): KernelInterface[] {
  return node.interfaces.map((end) => {
    const link = network.link(end.link);
    return {
      ifindex: ifindexOf(end.index),
      address: end.address,
      get mtu(): number {
        return link.mtu;
      },
      get up(): boolean {
        return link.up;
      },
    };
  });
}
