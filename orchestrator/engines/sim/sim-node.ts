import { type Address, isLinkLocalGroup, isMulticast } from '../../../agents/core/address.js';
import { readUint32 } from '../../../agents/core/bytes.js';
import type { Channel } from '../../../agents/core/cells.js';
import { fragment } from '../../../agents/core/fragments.js';
import { IPV4_OFFSET, withLowerTtl } from '../../../agents/core/ipv4.js';
import type { Upcall } from '../../../agents/core/ports.js';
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
import type { SimService } from './sim-service.js';

/** A node's IP layer. Packets are shared between receivers, so none is changed in place. */
export class SimNode implements NodeDevice {
  readonly hasHostStack = false;
  readonly namespace = undefined;
  readonly forwardingName = undefined;
  readonly forwarding = new SimForwarding();
  readonly routes: MemoryRouteTable;
  private readonly addresses: ReadonlySet<Address>;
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
  }

  powerOff(): void {
    this.software = undefined;
    this.forwarding.entries.clear();
    this.routes.install([]);
    this.classes.clear();
    this.diffServ.clear();
    this.cells?.clear();
    this.service?.clear();
    for (const port of this.ports) port.discardQueue();
  }

  send(packet: Uint8Array, interfaceIndex: number, nextHop: Address): void {
    const port = itemAt(this.ports, interfaceIndex);
    const passed = this.diffServ.pass(packet, interfaceIndex);
    if (!passed) return;
    const { mtu } = port.link;
    if (passed.length <= mtu) port.send({ packet: passed, nextHop });
    else for (const piece of fragment(passed, mtu)) port.send({ packet: piece, nextHop });
  }

  /** Sends a packet from one of this host's sockets. Its own members of a group get it too. */
  originate(packet: Uint8Array, destination: Address): void {
    const isForGroup = isMulticast(destination);
    if (isForGroup) this.send(packet, 0, destination);
    if (isForGroup || this.addresses.has(destination)) this.deliverToSockets(packet, 0);
    else this.route(packet, destination);
  }

  receive(packet: Uint8Array, interfaceIndex: number): void {
    if (!this.service) this.handle(packet, interfaceIndex);
    else if (this.software) this.service.add(packet, () => this.handle(packet, interfaceIndex));
  }

  private handle(packet: Uint8Array, interfaceIndex: number): void {
    if (!this.software) return;
    const destination = readUint32(packet, IPV4_OFFSET.destination);
    const isForGroup = isMulticast(destination);
    const isRouter = this.node.kind === 'router';
    const protocol = packet[IPV4_OFFSET.protocol] ?? 0;
    if (isRouter && this.software.interceptedProtocols.includes(protocol)) {
      this.software.receive(packet, interfaceIndex);
    } else if (!isForGroup && !this.addresses.has(destination)) {
      const forwarded = isRouter && withLowerTtl(packet);
      if (forwarded) this.route(forwarded, destination);
    } else if (this.software.ipProtocols.includes(protocol)) {
      this.software.receive(packet, interfaceIndex);
    } else if (isRouter && !isForGroup && isVxlan(packet, 0)) {
      const tunnel = this.node.interfaces.find(({ link }) => link === vxlanIdentifier(packet));
      if (tunnel) this.handle(packet.subarray(VXLAN_OVERHEAD_BYTES), tunnel.index);
    } else if (!isRouter) {
      this.deliverToSockets(packet, interfaceIndex);
    } else if (isForGroup && !isLinkLocalGroup(destination)) {
      this.forwardToGroup(packet, interfaceIndex, destination);
    }
  }

  receivePdu(channel: Channel, pdu: Uint8Array): void {
    this.software?.receivePdu?.(channel, pdu);
  }

  route(packet: Uint8Array, destination: Address): void {
    const { index, learnsRoutes } = this.node;
    const route = learnsRoutes
      ? this.routes.lookup(destination)
      : this.network.routes.lookup(index, destination);
    if (route) this.send(packet, route.interfaceIndex, route.nextHop ?? destination);
  }

  private forwardToGroup(packet: Uint8Array, interfaceIndex: number, group: Address): void {
    const forwarded = withLowerTtl(packet);
    if (!forwarded) return;
    const source = readUint32(packet, IPV4_OFFSET.source);
    const entry = this.forwarding.entries.get(source, group);
    let reason: Upcall['reason'] | undefined;
    if (!entry) {
      reason = 'no-entry';
    } else if (entry.incoming === interfaceIndex) {
      entry.packets++;
      for (const outgoing of entry.outgoing) this.send(forwarded, outgoing, group);
      if (entry.copyToAgent) reason = 'copy';
    } else if (entry.watched.includes(interfaceIndex)) {
      reason = 'wrong-interface';
    }
    if (reason) this.software?.upcall({ reason, source, group, interfaceIndex, packet });
  }
}
