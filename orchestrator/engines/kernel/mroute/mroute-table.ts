import type { Address } from '../../../../agents/core/address.js';
import type { ForwardingEntry } from '../../../../agents/core/ports.js';
import { MAX_VIFS, MrouteSocket, readMrouteEntries, wholePacketIn } from '../../../linux/mroute.js';
import { receiveWaiting } from '../../../linux/packet-socket.js';
import type { NodeSetup } from '../data-plane.js';
import { MAX_PACKETS_AT_ONCE } from './tap.js';

/** No interface has this number, so no packet is forwarded by an entry that comes in by it. */
const NOWHERE = MAX_VIFS - 1;
const REGISTER = MAX_VIFS - 2;
export const MAX_MROUTE_INTERFACES = REGISTER;

export type KernelEntry = Omit<ForwardingEntry, 'watched'>;

/** The kernel's multicast forwarding cache. An interface's index is its virtual interface number. */
export class MrouteTable {
  readonly socket: MrouteSocket;

  constructor(private readonly setup: NodeSetup) {
    const { site, descriptors, interfaces } = setup;
    this.socket = site.enter(() => new MrouteSocket());
    descriptors.ownSlowToClose(this.socket.fd);
    this.socket.takeOver(
      interfaces.map(({ ifindex }) => ifindex),
      REGISTER,
    );
    // This (*,*) entry drops a miss. Otherwise the kernel would keep the first four, and later
    // forward them, although the agent has had them from the tap.
    this.socket.set({
      source: 0,
      group: 0,
      incoming: NOWHERE,
      outgoing: [...interfaces.keys(), REGISTER],
    });
  }

  set({ source, group, incoming = NOWHERE, outgoing, copyToAgent }: KernelEntry): void {
    this.socket.set({
      source,
      group,
      incoming,
      outgoing: copyToAgent ? [...outgoing, REGISTER] : outgoing,
    });
  }

  remove(source: Address, group: Address): void {
    this.socket.remove(source, group);
  }

  /** The packets that went to the register interface. */
  readCopies(): Uint8Array[] {
    const datagrams = receiveWaiting(this.socket.fd, MAX_PACKETS_AT_ONCE);
    return datagrams.flatMap(({ packet }) => wholePacketIn(packet) ?? []);
  }

  readBack(): KernelEntry[] {
    const entries = this.setup.site.enter(readMrouteEntries).filter(({ group }) => group !== 0);
    return entries.map(({ source, group, incoming, outgoing }) => ({
      source,
      group,
      incoming: incoming === NOWHERE ? undefined : incoming,
      outgoing: outgoing.filter((vif) => vif !== REGISTER),
      copyToAgent: outgoing.includes(REGISTER),
    }));
  }
}
