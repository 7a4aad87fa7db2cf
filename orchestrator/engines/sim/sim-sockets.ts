import { type Address, isMulticast } from '../../../agents/core/address.js';
import { readUint32 } from '../../../agents/core/bytes.js';
import { Reassembler } from '../../../agents/core/fragments.js';
import {
  decodeIpv4,
  encodeIpv4,
  headerLength,
  IPV4_OFFSET,
  isFragment,
} from '../../../agents/core/ipv4.js';
import { Memberships } from '../../../agents/core/memberships.js';
import { type SourceFilter, wantsSource } from '../../../agents/core/source-filter.js';
import { encodeUdp, UDP_HEADER_BYTES, UDP_PROTOCOL } from '../../../agents/core/udp.js';
import { itemAt, type Plan, type PlannedFlow } from '../../lab/plan.js';
import type { HostSockets } from '../applications.js';

interface UdpLayer {
  memberships: Memberships;
  readonly reassembler: Reassembler;
  nextId: number;
}

/** The UDP layer of every host. */
export class SimSockets implements HostSockets {
  private readonly layers: readonly UdpLayer[];

  constructor(
    plan: Plan,
    private readonly originate: (host: number, packet: Uint8Array, destination: Address) => void,
  ) {
    this.layers = plan.nodes.map(() => ({
      memberships: new Memberships(),
      reassembler: new Reassembler(),
      nextId: 1,
    }));
  }

  send(flow: PlannedFlow, data: Uint8Array): void {
    const { host, source, sourcePort, destination, ttl } = flow;
    const id = itemAt(this.layers, host).nextId++;
    const payload = encodeUdp(
      { source, destination, sourcePort, destinationPort: flow.port },
      data,
    );
    const packet = encodeIpv4({ source, destination, protocol: UDP_PROTOCOL, ttl, id, payload });
    this.originate(host, packet, destination);
  }

  subscribe(host: number, group: Address, filter: SourceFilter): void {
    itemAt(this.layers, host).memberships.set(0, group, filter);
  }

  abandon(host: number): void {
    itemAt(this.layers, host).memberships = new Memberships();
  }

  /** The UDP payload, when this packet gives one to a socket of the host. */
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
    if (!isFragment(bytes)) return bytes.subarray(headerLength(bytes) + UDP_HEADER_BYTES);
    const piece = decodeIpv4(bytes);
    const whole = piece.ok ? reassembler.add(piece.value, nowMs) : undefined;
    return whole?.payload.subarray(UDP_HEADER_BYTES);
  }
}
