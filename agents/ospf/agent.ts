/** Wires a node's ports to OSPF, and sorts the packets that come (RFC 2328 8.2). */
import { type Address, formatAddress, prefixContains } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject, NodePorts } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { whatIsUnsettled } from './convergence.js';
import type { OspfEvent, Refusal } from './events.js';
import { receiveAcks, receiveRequest, receiveUpdate } from './flooding.js';
import type { OspfInterface } from './interface.js';
import {
  ALL_D_ROUTERS,
  ALL_SPF_ROUTERS,
  AUTHENTICATION,
  decodeOspf,
  OSPF_PROTOCOL,
  type OspfPacket,
} from './messages.js';
import { Router } from './router.js';
import type { OspfSettings } from './settings.js';
import { ospfTables } from './tables.js';

export class OspfAgent implements Agent {
  readonly router: Router;

  constructor(ports: NodePorts<OspfEvent>, settings: OspfSettings) {
    this.router = new Router(ports, settings);
    ports.packets.listen(OSPF_PROTOCOL, (packet, index) => this.receive(packet, index));
    ports.interfaces.onChange(({ index, up }) => {
      this.router.interfaces[index]?.handle(up ? 'interface-up' : 'interface-down');
    });
    // An interface's cost may have changed.
    ports.routes.onChange(() => this.router.advertiseSoon());
  }

  start(): void {
    for (const iface of this.router.interfaces) if (iface.link.up) iface.handle('interface-up');
  }

  waitingFor(): string | undefined {
    return whatIsUnsettled(this.router);
  }

  neighbours(): Address[] {
    const mutual = this.router.neighbours().filter((each) => each.hasReached('two-way'));
    return mutual.map(({ address }) => address);
  }

  tables(): Record<string, JsonObject[]> {
    return ospfTables(this.router);
  }

  private receive(packet: Ipv4Packet, interfaceIndex: number): void {
    const { router } = this;
    const iface = router.interfaces[interfaceIndex];
    if (!iface || iface.state === 'down') return;
    // Only the elected routers have joined that group.
    if (packet.destination === ALL_D_ROUTERS && !iface.isElected) return;
    const decoded = decodeOspf(packet.payload);
    const refusal = decoded.ok
      ? (vet(iface, packet, decoded.value) ?? deliver(iface, packet.source, decoded.value))
      : decoded;
    if (refusal)
      router.ports.events.dropped(packet, interfaceIndex, refusal.reason, refusal.detail);
    router.settleSoon();
  }
}

function vet(
  iface: OspfInterface,
  { source, destination }: Ipv4Packet,
  { routerId, areaId, authenticationType }: OspfPacket,
): Refusal | undefined {
  if (![ALL_SPF_ROUTERS, ALL_D_ROUTERS, iface.link.address].includes(destination)) {
    return { reason: 'wrong-destination', detail: `sent to ${formatAddress(destination)}` };
  }
  if (areaId !== iface.area.id) return { reason: 'wrong-area', detail: `it is of area ${areaId}` };
  if (!iface.isPointToPoint && !prefixContains(iface.subnet, source)) {
    return { reason: 'wrong-subnet', detail: 'its source is not on this network' };
  }
  if (authenticationType !== AUTHENTICATION.none) {
    return { reason: 'authentication', detail: `it has AuType ${authenticationType}` };
  }
  if (routerId !== iface.router.id) return undefined;
  return { reason: 'own-router-id', detail: `it is from ${formatAddress(routerId)} too` };
}

function deliver(
  iface: OspfInterface,
  source: Address,
  { routerId, message }: OspfPacket,
): Refusal | undefined {
  if (message.type === 'hello') return iface.receiveHello(source, routerId, message);
  const neighbour = iface.findNeighbour(source, routerId);
  if (!neighbour)
    return { reason: 'unknown-neighbour', detail: `${message.type} before any Hello` };
  if (message.type === 'database-description') return neighbour.exchange.receive(message);
  if (!neighbour.hasReached('exchange')) return { reason: 'not-adjacent', detail: message.type };
  if (message.type === 'ls-update') return receiveUpdate(neighbour, message.lsas);
  if (message.type === 'ls-request') receiveRequest(neighbour, message.names);
  else receiveAcks(neighbour, message.headers);
  return undefined;
}
