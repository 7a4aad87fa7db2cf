import {
  type Address,
  isLinkLocalGroup,
  isMulticast,
  mapKeyOf,
} from '../../../agents/core/address.js';
import { readInt32, readUint32 } from '../../../agents/core/bytes.js';
import type { Channel } from '../../../agents/core/cells.js';
import { fragment } from '../../../agents/core/fragments.js';
import { afterHops, IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import type { Upcall } from '../../../agents/core/ports.js';
import { UDP_PROTOCOL } from '../../../agents/core/udp.js';
import { itemAt, type PlannedNode } from '../../lab/plan.js';
import { isVxlan, VXLAN_OVERHEAD_BYTES, vxlanIdentifier } from '../../trace/vxlan.js';
import type { NodeDevice, NodeSoftware } from '../engine.js';
import type { NetworkState } from '../network-state.js';
import { MemoryRouteTable } from '../route-table.js';
import type { SimCells } from './sim-cells.js';
import type { SimClasses } from './sim-classes.js';
import type { SimDiffServ } from './sim-diffserv.js';
import { SimForwarding } from './sim-forwarding.js';
import type { SimInterface } from './sim-port.js';
import { Waiting } from './sim-queue.js';
import type { SimService } from './sim-service.js';

/**
 * A node's IP layer. Packets are shared between receivers, so none is changed in place. Nor is one
 * copied to lower its TTL: `hops` goes beside it, and enters the bytes wherever they are seen.
 */
export class SimNode implements NodeDevice {
  readonly hasHostStack = false;
  readonly namespace = undefined;
  readonly forwardingName = undefined;
  readonly forwarding = new SimForwarding();
  readonly routes: MemoryRouteTable;
  private readonly addresses: ReadonlySet<Address>;
  /** It is a router that is on, and no agent of its own takes UDP. */
  private forwardsUdp = false;
  private software: NodeSoftware | undefined;

  constructor(
    private readonly node: PlannedNode,
    readonly ports: readonly SimInterface[],
    readonly cells: SimCells | undefined,
    readonly classes: SimClasses,
    readonly diffServ: SimDiffServ,
    private readonly service: SimService | undefined,
    private readonly network: NetworkState,
    private readonly deliverToSockets: (packet: Uint8Array, interfaceIndex: number) => void,
  ) {
    this.routes = new MemoryRouteTable(node.interfaces.map((end) => network.interfaceOf(end)));
    this.addresses = new Set([node.address, ...node.interfaces.map(({ address }) => address)]);
  }

  powerOn(software: NodeSoftware | undefined): void {
    this.software = software;
    this.forwardsUdp =
      this.node.kind === 'router' && software?.ipProtocols.includes(UDP_PROTOCOL) === false;
  }

  powerOff(): void {
    this.software = undefined;
    this.forwardsUdp = false;
    this.forwarding.clear();
    this.routes.install([]);
    this.classes.clear();
    this.diffServ.clear();
    this.cells?.clear();
    this.service?.clear();
    for (const port of this.ports) port.discardQueue();
  }

  send(packet: Uint8Array, interfaceIndex: number, nextHop: Address, hops = 0): void {
    const port = itemAt(this.ports, interfaceIndex);
    const passed = this.diffServ.pass(packet, interfaceIndex);
    if (!passed) return;
    const waiting = new Waiting(passed, hops, mapKeyOf(nextHop));
    if (passed.length <= port.link.mtu) port.send(waiting);
    else sendInPieces(port, waiting);
  }

  /** Sends a packet from one of this host's sockets. Its own members of a group get it too. */
  originate(packet: Uint8Array, destination: Address): void {
    const isForGroup = isMulticast(destination);
    if (isForGroup) this.send(packet, 0, destination);
    if (isForGroup || this.addresses.has(destination)) this.deliverToSockets(packet, 0);
    else this.route(packet, destination);
  }

  receive(packet: Uint8Array, interfaceIndex: number, hops = 0): void {
    if (this.service) this.awaitService(this.service, packet, interfaceIndex, hops);
    else this.handle(packet, interfaceIndex, hops);
  }

  private awaitService(
    service: SimService,
    packet: Uint8Array,
    interfaceIndex: number,
    hops: number,
  ): void {
    if (this.software) service.add(packet, () => this.handle(packet, interfaceIndex, hops));
  }

  private handle(packet: Uint8Array, interfaceIndex: number, hops: number): void {
    const destinationBits = readInt32(packet, IPV4_OFFSET.destination);
    const protocol = packet[IPV4_OFFSET.protocol] ?? 0;
    const isData = this.forwardsUdp && protocol === UDP_PROTOCOL;
    if (isData && isRoutedGroup(destinationBits))
      this.forwardToGroup(packet, interfaceIndex, destinationBits, hops);
    else this.dispatch(packet, interfaceIndex, hops);
  }

  private dispatch(packet: Uint8Array, interfaceIndex: number, hops: number): void {
    if (!this.software) return;
    const destination = readUint32(packet, IPV4_OFFSET.destination);
    const isForGroup = isMulticast(destination);
    const isRouter = this.node.kind === 'router';
    const protocol = packet[IPV4_OFFSET.protocol] ?? 0;
    if (isRouter && this.software.interceptedProtocols.includes(protocol)) {
      this.software.receive(afterHops(packet, hops), interfaceIndex);
    } else if (!isForGroup && !this.addresses.has(destination)) {
      if (isRouter && mayGoOn(packet, hops)) this.route(packet, destination, hops + 1);
    } else if (this.software.ipProtocols.includes(protocol)) {
      this.software.receive(afterHops(packet, hops), interfaceIndex);
    } else if (isRouter && !isForGroup && isVxlan(packet, 0)) {
      this.leaveTunnel(packet);
    } else if (!isRouter) {
      this.deliverToSockets(packet, interfaceIndex);
    } else if (isRoutedGroup(destination)) {
      this.forwardToGroup(packet, interfaceIndex, mapKeyOf(destination), hops);
    }
  }

  receivePdu(channel: Channel, pdu: Uint8Array): void {
    this.software?.receivePdu?.(channel, pdu);
  }

  route(packet: Uint8Array, destination: Address, hops = 0): void {
    const { index, learnsRoutes } = this.node;
    const route = learnsRoutes
      ? this.routes.lookup(destination)
      : this.network.routes.lookup(index, destination);
    if (route) this.send(packet, route.interfaceIndex, route.nextHop ?? destination, hops);
  }

  private leaveTunnel(packet: Uint8Array): void {
    const tunnel = this.node.interfaces.find(({ link }) => link === vxlanIdentifier(packet));
    if (tunnel) this.handle(packet.subarray(VXLAN_OVERHEAD_BYTES), tunnel.index, 0);
  }

  private forwardToGroup(
    packet: Uint8Array,
    interfaceIndex: number,
    groupBits: number,
    hops: number,
  ): void {
    if (!mayGoOn(packet, hops)) return;
    const entry = this.forwarding.find(readInt32(packet, IPV4_OFFSET.source), groupBits);
    if (entry === undefined) {
      this.upcall('no-entry', afterHops(packet, hops), interfaceIndex);
    } else if (entry.incoming === interfaceIndex) {
      entry.packets++;
      for (const outgoing of entry.outgoing) this.send(packet, outgoing, groupBits, hops + 1);
      if (entry.copyToAgent) this.upcall('copy', afterHops(packet, hops), interfaceIndex);
    } else if (entry.watched.includes(interfaceIndex)) {
      this.upcall('wrong-interface', afterHops(packet, hops), interfaceIndex);
    }
  }

  private upcall(reason: Upcall['reason'], packet: Uint8Array, interfaceIndex: number): void {
    const source = readUint32(packet, IPV4_OFFSET.source);
    const group = readUint32(packet, IPV4_OFFSET.destination);
    this.software?.upcall({ reason, source, group, interfaceIndex, packet });
  }
}

function sendInPieces(port: SimInterface, whole: Waiting): void {
  const { packet, hops, nextHopBits } = whole;
  for (const piece of fragment(packet, port.link.mtu))
    port.send(new Waiting(piece, hops, nextHopBits));
}

function isRoutedGroup(destination: Address): boolean {
  return isMulticast(destination) && !isLinkLocalGroup(destination);
}

function mayGoOn(packet: Uint8Array, hops: number): boolean {
  return (packet[IPV4_OFFSET.ttl] ?? 0) - hops > 1;
}
