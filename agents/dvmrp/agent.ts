/** Wires a node's ports to DVMRP's state. */
import { type Address, formatAddress, isLinkLocalGroup, isMulticast } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { Membership } from '../core/memberships.js';
import type { Arrival, JsonObject, NodePorts, Upcall } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { answerNeighbours } from './diagnostics.js';
import type { DvmrpEvent, Refusal } from './events.js';
import type { DvmrpInterface, Neighbour } from './interface.js';
import {
  ALL_DVMRP_ROUTERS,
  DVMRP_PROTOCOL,
  decodeDvmrp,
  isDvmrp,
  type Message,
} from './messages.js';
import { Router } from './router.js';
import type { DvmrpSettings } from './settings.js';
import { dvmrpTables } from './tables.js';

/** What a neighbour is allowed for reading a Report and passing its news on. */
const SETTLING_MS = 100;

export class DvmrpAgent implements Agent {
  private readonly router: Router;
  private isStarted = false;

  constructor(ports: NodePorts<DvmrpEvent>, settings: DvmrpSettings) {
    this.router = new Router(ports, settings);
    ports.packets.listen(DVMRP_PROTOCOL, this.settling(this.receivePacket));
    ports.forwarding.onUpcall(this.settling(this.receiveData));
    ports.forwarding.onQuery(this.settling(this.receiveData));
    ports.memberships.onChange(this.settling(this.membershipChanged));
    ports.interfaces.onChange(this.settling(this.followInterfaces));
    ports.routes.onChange(this.settling(this.followInterfaces));
  }

  start(): void {
    this.isStarted = true;
    this.followInterfaces();
    this.router.settle();
  }

  /** Routes have settled everywhere once no router has news, or has had any of late. */
  waitingFor(): string | undefined {
    const { router } = this;
    const silent = router.neighbours().find((neighbour) => this.owesReport(neighbour));
    if (silent) return `a route report from ${formatAddress(silent.address)}`;
    const sinceMs = router.nowMs() - SETTLING_MS;
    const isQuiet =
      router.routes.lastChangeMs <= sinceMs &&
      router.interfaces.every(({ reporter }) => reporter.wasDoneBy(sinceMs));
    return isQuiet ? undefined : 'its routes to settle';
  }

  neighbours(): Address[] {
    return this.router.neighbours().map(({ address }) => address);
  }

  tables(): Record<string, JsonObject[]> {
    return dvmrpTables(this.router);
  }

  /** One that cannot hear this router will never report to it. */
  private owesReport({ hasReported, isTwoWay, firstHeardMs }: Neighbour): boolean {
    if (isTwoWay) return !hasReported;
    return this.router.nowMs() - firstHeardMs < this.router.settings.neighbourTimeoutMs;
  }

  private settling<Args extends unknown[]>(
    listener: (this: DvmrpAgent, ...args: Args) => void,
  ): (...args: Args) => void {
    return (...args) => {
      listener.apply(this, args);
      this.router.settle();
    };
  }

  private receivePacket(packet: Ipv4Packet, interfaceIndex: number): void {
    const iface = this.router.interfaces[interfaceIndex];
    if (!iface?.isRunning || !isDvmrp(packet.payload)) return;
    const decoded = decodeDvmrp(packet.payload);
    const refusal = decoded.ok ? this.receiveMessage(iface, packet, decoded.value) : decoded;
    if (!refusal) return;
    this.router.ports.events.dropped(packet, interfaceIndex, refusal.reason, refusal.detail);
  }

  private receiveMessage(
    iface: DvmrpInterface,
    packet: Ipv4Packet,
    message: Message,
  ): Refusal | undefined {
    const { router } = this;
    const { source, destination } = packet;
    if (message.type === 'neighbours') return undefined;
    if (message.type === 'ask-neighbours') {
      if (isMulticast(destination)) return wrongDestination(destination);
      answerNeighbours(router, packet);
      return undefined;
    }

    if (destination !== ALL_DVMRP_ROUTERS && destination !== iface.link.address) {
      return wrongDestination(destination);
    }
    if (message.type === 'probe') {
      iface.receiveProbe(source, message);
      return undefined;
    }

    const neighbour = iface.neighbours.get(source);
    if (!neighbour) {
      return { reason: 'unknown-neighbour', detail: `${message.type} before any Probe` };
    }
    switch (message.type) {
      case 'report':
        return router.routes.receive(neighbour, message.routes);
      case 'prune':
        return router.prunes.receivePrune(neighbour, message);
      case 'graft':
        router.prunes.receiveGraft(neighbour, message);
        return undefined;
      case 'graft-ack':
        router.flow(message.source, message.group)?.upstream.receiveGraftAck(neighbour);
        return undefined;
    }
  }

  private receiveData(arrival: Upcall | Arrival): void {
    const { router } = this;
    const { source, group } = arrival;
    if (!isMulticast(group) || isLinkLocalGroup(group)) return;
    (router.flow(source, group) ?? router.addFlow(source, group)).receive(arrival);
  }

  private membershipChanged({ group }: Membership): void {
    this.router.reviewGroup(group);
  }

  /** A change of an interface's cost is told as one of the unicast routes. */
  private followInterfaces(): void {
    if (!this.isStarted) return;
    for (const iface of this.router.interfaces) {
      if (iface.link.up === iface.isRunning) continue;
      if (iface.link.up) iface.start();
      else iface.stop();
    }
    this.router.routes.reviewAll();
  }
}

function wrongDestination(destination: Address): Refusal {
  return { reason: 'wrong-destination', detail: `sent to ${formatAddress(destination)}` };
}
