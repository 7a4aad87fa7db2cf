import { closeSync } from 'node:fs';
import type { Address } from '../../../agents/core/address.js';
import { FIRST_WIRING_IFINDEX } from '../../engines/kernel/ifindexes.js';
import { codeOf } from '../../errors.js';
import { uint32 } from '../../linux/attributes.js';
import { addVethPair, setUp } from '../../linux/links.js';
import { inNamespace } from '../../linux/namespace.js';
import { Netlink } from '../../linux/netlink.js';
import { addAddress } from '../../linux/routing.js';

const IFA_FLAGS = 8;
const NO_PREFIX_ROUTE = 0x200;
const MTU = 1500;

/**
 * pimd ignores `lo` and every /32, so it cannot be the RP at a router's own address. This repeats
 * that address as a /31, with no route, on an interface that leads nowhere.
 */
export function addStubInterface(namespace: number, address: Address): void {
  const stub = { namespace, ifindex: FIRST_WIRING_IFINDEX, name: 'rp0' };
  const deadEnd = { namespace, ifindex: FIRST_WIRING_IFINDEX + 1, name: 'rp0-end' };
  const plain = addAddress(stub.ifindex, address, 31);
  const unrouted = { ...plain, parts: [...plain.parts, uint32(IFA_FLAGS, NO_PREFIX_ROUTE)] };
  const netlink = inNamespace(namespace, () => new Netlink('route'));
  try {
    netlink.exchange([addVethPair(stub, deadEnd, MTU), unrouted, setUp(stub.ifindex, true)]);
  } catch (error) {
    // After a restart, it is there already.
    if (codeOf(error) !== 'EEXIST' && codeOf(error) !== 'EBUSY') throw error;
  } finally {
    closeSync(netlink.fd);
  }
}
