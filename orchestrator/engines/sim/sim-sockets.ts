import { type Address, isMulticast } from '../../../agents/core/address.js';
import { readUint32, writeUint16, writeUint32 } from '../../../agents/core/bytes.js';
import { checksumOfRange } from '../../../agents/core/checksum.js';
import { Reassembler } from '../../../agents/core/fragments.js';
import {
  decodeIpv4,
  encodeIpv4,
  IPV4_HEADER_BYTES,
  IPV4_OFFSET,
  isFragment,
  PLAIN_HEADER,
} from '../../../agents/core/ipv4.js';
import { type Membership, Memberships } from '../../../agents/core/memberships.js';
import { allocate } from '../../../agents/core/slab.js';
import { wantsSource } from '../../../agents/core/source-filter.js';
import { UDP_HEADER_BYTES, UDP_PROTOCOL, writeUdpHeader } from '../../../agents/core/udp.js';
import { itemAt, type Plan, type PlannedFlow } from '../../lab/plan.js';
import type { HostSockets } from '../applications.js';

interface UdpLayer {
  readonly memberships: Memberships;
  readonly reassembler: Reassembler;
  nextId: number;
}

/** The UDP layer of every host. */
export class SimSockets implements HostSockets {
  private readonly layers: UdpLayer[];

  constructor(
    plan: Plan,
    private readonly originate: (host: number, packet: Uint8Array, destination: Address) => void,
  ) {
    this.layers = plan.nodes.map(() => emptyLayer(1));
  }

  send(flow: PlannedFlow, data: Uint8Array): void {
    const { host, destination } = flow;
    const id = itemAt(this.layers, host).nextId++;
    this.originate(host, encodeUdpPacket(flow, id, data), destination);
  }

  subscribe(host: number, { interfaceIndex, group, filter }: Membership): void {
    itemAt(this.layers, host).memberships.set(interfaceIndex, group, filter);
  }

  abandon(host: number): void {
    // Receivers may still hold fragments under the identifications that it has used.
    this.layers[host] = emptyLayer(itemAt(this.layers, host).nextId);
  }

  /** The whole IP packet, when this one completes it for a socket of the host. */
  accept(
    host: number,
    bytes: Uint8Array,
    interfaceIndex: number,
    nowMs: number,
  ): Uint8Array | undefined {
    if (bytes[IPV4_OFFSET.protocol] !== UDP_PROTOCOL) return undefined;
    const { memberships, reassembler } = itemAt(this.layers, host);
    const destination = readUint32(bytes, IPV4_OFFSET.destination);
    const source = readUint32(bytes, IPV4_OFFSET.source);
    if (
      isMulticast(destination) &&
      !wantsSource(memberships.get(interfaceIndex, destination), source)
    ) {
      return undefined;
    }
    if (!isFragment(bytes)) return bytes;
    const piece = decodeIpv4(bytes);
    const whole = piece.ok ? reassembler.add(piece.value, nowMs) : undefined;
    return whole && encodeIpv4(whole);
  }
}

function emptyLayer(nextId: number): UdpLayer {
  return { memberships: new Memberships(), reassembler: new Reassembler(), nextId };
}

/** What `encodeUdp` and then `encodeIpv4` would give, in half the time. */
function encodeUdpPacket(flow: PlannedFlow, id: number, data: Uint8Array): Uint8Array {
  const { source, destination, sourcePort, port: destinationPort, ttl } = flow;
  const packet = allocate(IPV4_HEADER_BYTES + UDP_HEADER_BYTES + data.length);
  packet.set(data, IPV4_HEADER_BYTES + UDP_HEADER_BYTES);
  writeUdpHeader(packet, IPV4_HEADER_BYTES, { source, destination, sourcePort, destinationPort });
  packet[IPV4_OFFSET.versionAndLength] = PLAIN_HEADER;
  packet[IPV4_OFFSET.ttl] = ttl;
  packet[IPV4_OFFSET.protocol] = UDP_PROTOCOL;
  writeUint16(packet, IPV4_OFFSET.totalLength, packet.length);
  writeUint16(packet, IPV4_OFFSET.id, id);
  writeUint32(packet, IPV4_OFFSET.source, source);
  writeUint32(packet, IPV4_OFFSET.destination, destination);
  writeUint16(packet, IPV4_OFFSET.checksum, checksumOfRange(packet, 0, IPV4_HEADER_BYTES));
  return packet;
}
