/** Wires a node's ports to PIM's state. `router.ts` says how the machines then settle. */

import { type Address, formatAddress } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { Membership } from '../core/memberships.js';
import type { Arrival, JsonObject, NetworkInterface, NodePorts, Upcall } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { RpSet } from './bootstrap/rp-set.js';
import { Zone } from './bootstrap/zone.js';
import type { PimEvent } from './events.js';
import type { PimInterface } from './interface.js';
import { ALL_PIM_ROUTERS, decodePim, PIM_PROTOCOL, type PimMessage } from './messages.js';
import { receiveAssert } from './receive-assert.js';
import { receiveJoinPrune } from './receive-join-prune.js';
import { receiveRegister, receiveRegisterStop } from './receive-register.js';
import { isRoutedGroup, type Refusal } from './refusal.js';
import { Router } from './router.js';
import type { RpMapping } from './rp-mapping.js';
import type { PimSettings } from './settings.js';
import { pimTables } from './tables.js';
import { viewOf } from './tree-view.js';

export class PimAgent implements Agent {
  private readonly router: Router;
  private readonly bootstrap: Zone;

  constructor(ports: NodePorts<PimEvent>, settings: PimSettings, configuredRp: RpMapping) {
    const rpSet = new RpSet(ports, configuredRp);
    this.router = new Router(ports, settings, rpSet);
    this.bootstrap = new Zone(this.router, rpSet);
    ports.packets.listen(PIM_PROTOCOL, this.settling(this.receivePacket));
    ports.forwarding.onUpcall(this.settling(this.receiveData));
    ports.forwarding.onQuery(this.settling(this.receiveData));
    ports.memberships.onChange(this.settling(this.membershipChanged));
    ports.interfaces.onChange(this.settling(this.interfaceChanged));
    ports.routes.onChange(this.settling(this.reroute));
    rpSet.onChange(this.settling(this.reroute));
    ports.trees.view = viewOf(this.router, this.settling(this.reviewMemberships));
  }

  start(): void {
    const { interfaces, ports } = this.router;
    for (const iface of interfaces) if (iface.link.up) iface.start();
    for (const membership of ports.memberships.all()) this.membershipChanged(membership);
    this.bootstrap.start();
    this.router.settle();
  }

  waitingFor(): string | undefined {
    return this.bootstrap.waitingFor();
  }

  neighbours(): Address[] {
    return this.router.interfaces.flatMap((iface) => [...iface.neighbours.keys()]);
  }

  tables(): Record<string, JsonObject[]> {
    return { ...pimTables(this.router), ...this.bootstrap.tables() };
  }

  private settling<Args extends unknown[]>(
    listener: (this: PimAgent, ...args: Args) => void,
  ): (...args: Args) => void {
    return (...args) => {
      listener.apply(this, args);
      this.router.settle();
    };
  }

  private receivePacket(packet: Ipv4Packet, interfaceIndex: number): void {
    const iface = this.router.interfaces[interfaceIndex];
    if (!iface || this.router.ports.trees.extension?.owns(packet.payload)) return;
    const decoded = decodePim(packet.payload);
    const refusal = decoded.ok ? this.receiveMessage(iface, packet, decoded.value) : decoded;
    if (!refusal) return;
    this.router.ports.events.dropped(packet, interfaceIndex, refusal.reason, refusal.detail);
  }

  private receiveMessage(
    iface: PimInterface,
    packet: Ipv4Packet,
    message: PimMessage,
  ): Refusal | undefined {
    const { router } = this;
    switch (message.type) {
      case 'register':
      case 'null-register':
        return this.notForMe(packet) ?? receiveRegister(router, packet, message);
      case 'register-stop':
        return this.notForMe(packet) ?? receiveRegisterStop(router, packet, message);
      case 'candidate-rp':
        return this.notForMe(packet) ?? this.bootstrap.receiveAdvertisement(message);
    }

    const isUnicast = packet.destination !== ALL_PIM_ROUTERS;
    const mayBeUnicast = message.type === 'bootstrap' && router.settings.bootstrap.acceptsUnicast;
    if (isUnicast && !(mayBeUnicast && router.isOwnAddress(packet.destination))) {
      return wrongDestination(packet);
    }
    // What was queued before the link went down must not bring its neighbours back.
    if (!iface.link.up) return undefined;
    if (message.type === 'hello') {
      const newcomer = iface.receiveHello(packet.source, message);
      if (newcomer) this.bootstrap.prime(newcomer);
      return undefined;
    }

    // RFC 7761 4.5 and 4.6, and RFC 5059 3.1.3.
    const neighbour = iface.neighbours.get(packet.source);
    if (!neighbour) {
      return { reason: 'unknown-neighbour', detail: `${message.type} before any Hello` };
    }
    if (message.type === 'bootstrap') {
      // RFC 5059 3.1.3 and 3.4 treat a unicast message as No-Forward, whatever its bit says.
      const noForward = message.noForward || isUnicast;
      return this.bootstrap.receiveBootstrap(neighbour, { ...message, noForward });
    }
    if (message.type === 'assert') return receiveAssert(router, neighbour, message);
    return receiveJoinPrune(router, iface, message);
  }

  private notForMe(packet: Ipv4Packet): Refusal | undefined {
    return this.router.isOwnAddress(packet.destination) ? undefined : wrongDestination(packet);
  }

  private receiveData(upcall: Upcall | Arrival): void {
    const iif = this.router.interfaces[upcall.interfaceIndex];
    if (!iif || !isRoutedGroup(upcall.group)) return;
    this.router.sharedTree(upcall.group).sourceTree(upcall.source).forwarder.receive(iif, upcall);
  }

  private membershipChanged({ group, filter }: Membership): void {
    if (!isRoutedGroup(group)) return;
    const shared = this.router.sharedTree(group);
    this.router.review(shared);
    for (const source of filter.sources) shared.sourceTree(source);
  }

  private reviewMemberships(group: Address): void {
    for (const each of this.router.ports.memberships.ofGroup(group)) this.membershipChanged(each);
  }

  private interfaceChanged(link: NetworkInterface): void {
    const iface = this.router.interfaces[link.index];
    if (!iface) return;
    if (link.up) {
      iface.start();
    } else {
      iface.stop();
      for (const tree of this.router.trees()) tree.interfaceDown(iface);
    }
    this.reroute();
  }

  private reroute(): void {
    for (const tree of this.router.trees()) tree.reroute();
  }
}

/** RFC 7761 4.9: each type has its kind of destination. */
function wrongDestination({ destination }: Ipv4Packet): Refusal {
  return { reason: 'wrong-destination', detail: `sent to ${formatAddress(destination)}` };
}
