import { type Address, isMulticast } from '../../agents/core/address.js';
import { readUint32 } from '../../agents/core/bytes.js';
import { fragment, Reassembler } from '../../agents/core/fragments.js';
import {
  decodeIpv4,
  encodeIpv4,
  IPV4_OFFSET,
  type Ipv4Packet,
  withLowerTtl,
} from '../../agents/core/ipv4.js';
import type { NetworkInterface, OutgoingPacket, UnicastRoute } from '../../agents/core/ports.js';
import type { Line } from '../../agents/core/traffic-control.js';
import type { NodeDevice } from '../engines/engine.js';
import type { NetworkState } from '../engines/network-state.js';
import { itemAt, type LinkValues, type PlannedInterface, type PlannedNode } from '../lab/plan.js';

/** What a node knows of the network without asking any neighbour. It is kept current. */
export interface Surroundings {
  readonly interfaces: readonly NetworkInterface[];
  route(destination: Address): UnicastRoute | undefined;
  /** Absent where it is the same as `route`. */
  reversePath?(source: Address): UnicastRoute | undefined;
  line(interfaceIndex: number): Line;
}

/** The part of IP that lies between a node's agents and its device, on either engine. */
export class NodeStack {
  readonly interfaces: readonly NetworkInterface[];
  private readonly reassembler = new Reassembler();
  private lastId = 0;

  constructor(
    private readonly surroundings: Pick<Surroundings, 'interfaces' | 'route'>,
    private readonly device: Pick<NodeDevice, 'send'>,
  ) {
    this.interfaces = surroundings.interfaces;
  }

  route(destination: Address): UnicastRoute | undefined {
    return this.surroundings.route(destination);
  }

  send(packet: OutgoingPacket): void {
    const route = isMulticast(packet.destination) ? undefined : this.route(packet.destination);
    const interfaceIndex = packet.interfaceIndex ?? route?.interfaceIndex;
    if (interfaceIndex === undefined) return;
    const source = packet.source ?? itemAt(this.interfaces, interfaceIndex).address;
    // Linux replaces an identification of zero, which would part the fragments of one packet.
    this.lastId = (this.lastId % 0xffff) + 1;
    const nextHop = route?.interfaceIndex === interfaceIndex ? route.nextHop : undefined;
    const bytes = encodeIpv4(Object.assign({}, packet, { source, id: this.lastId }));
    this.output(bytes, interfaceIndex, packet.nextHop ?? nextHop ?? packet.destination);
  }

  transmit(packet: Uint8Array, outgoing: readonly number[]): void {
    const forwarded = withLowerTtl(packet);
    if (!forwarded) return;
    const group = readUint32(packet, IPV4_OFFSET.destination);
    for (const interfaceIndex of outgoing) this.output(forwarded, interfaceIndex, group);
  }

  /** The whole packet, once these bytes complete one. */
  accept(bytes: Uint8Array, nowMs: number): Ipv4Packet | undefined {
    const decoded = decodeIpv4(bytes);
    return decoded.ok ? this.reassembler.add(decoded.value, nowMs) : undefined;
  }

  private output(packet: Uint8Array, interfaceIndex: number, nextHop: Address): void {
    const { up, mtu } = itemAt(this.interfaces, interfaceIndex);
    if (!up) return;
    for (const piece of fragment(packet, mtu)) this.device.send(piece, interfaceIndex, nextHop);
  }
}

/** `isHeldDown` tells of an interface that is down although its link is not. */
export function surroundingsInLab(
  node: PlannedNode,
  network: NetworkState,
  isHeldDown: (end: PlannedInterface) => boolean = () => false,
): Surroundings {
  return {
    interfaces: node.interfaces.map((end) => network.interfaceOf(end, isHeldDown)),
    route: (destination) => network.routes.lookup(node.index, destination),
    reversePath: (source) => network.multicastRoutes.lookup(node.index, source),
    line: (index) => lineOf(network.valuesOf(itemAt(node.interfaces, index))),
  };
}

export function lineOf({ bitsPerSecond, reservableRatio, delayMs, jitterMs }: LinkValues): Line {
  const minDelayMs = Math.max(0, delayMs - jitterMs);
  return { bitsPerSecond, reservableRatio, minDelayMs, maxDelayMs: delayMs + jitterMs };
}
