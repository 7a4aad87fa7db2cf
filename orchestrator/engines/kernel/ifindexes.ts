/** The engine numbers its interfaces itself, and so never has to look one up. */

import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from '../../lab/plan.js';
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
export const FIRST_WIRING_IFINDEX = 100_000_000;

/** In the namespace of an ATM cloud, the ends of its links lie below the ways into its adapters. */
const FIRST_ATM_PORT_IFINDEX = 100_000;
export const FIRST_ADAPTER_IFINDEX = 1_000_000;
const MAX_INTERFACES_OF_ADAPTER = 256;

/** For the end of an ATM link, or for the peer of an interface on a logical IP subnet. */
export function cloudDevice(plan: Plan, end: PlannedInterface): { ifindex: number; name: string } {
  const { kind, ends } = itemAt(plan.links, end.link);
  const ifindex =
    kind === 'atm'
      ? FIRST_ATM_PORT_IFINDEX + 2 * end.link + ends.indexOf(end)
      : FIRST_ADAPTER_IFINDEX +
        MAX_INTERFACES_OF_ADAPTER * end.node +
        (end.index % MAX_INTERFACES_OF_ADAPTER);
  return { ifindex, name: wireName(ifindex) };
}

export function wireName(ifindex: number): string {
  return `wire${ifindex}`;
}

export function kernelInterfaces(node: PlannedNode, network: NetworkState): KernelInterface[] {
  return node.interfaces.map((end) => {
    const link = network.link(end.link);
    return {
      ifindex: ifindexOf(end.index),
      address: end.address,
      queuePackets: network.isOverlay(end) ? undefined : network.valuesOf(end).queuePackets,
      get mtu(): number {
        return link.mtu;
      },
      get up(): boolean {
        return network.isUp(end);
      },
    };
  });
}
