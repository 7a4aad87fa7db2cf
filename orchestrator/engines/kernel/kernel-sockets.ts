import { writeFileSync } from 'node:fs';
import type { Address } from '../../../agents/core/address.js';
import type { Membership } from '../../../agents/core/memberships.js';
import { isMember } from '../../../agents/core/source-filter.js';
import { linuxIgmpVersion } from '../../lab/membership.js';
import { itemAt, type Plan, type PlannedFlow } from '../../lab/plan.js';
import {
  closeMembership,
  openMembership,
  openUdpReceiver,
  openUdpSender,
  sendTo,
  setSourceFilter,
  socketAddress,
} from '../../linux/inet-socket.js';
import { libc } from '../../linux/libc.js';
import { forceIgmpVersion, IGMP_WITHOUT_LEAVES } from '../../linux/links.js';
import { inNamespace } from '../../linux/namespace.js';
import { Netlink } from '../../linux/netlink.js';
import { totalDroppedBy } from '../../linux/socket.js';
import { SocketSet } from '../../linux/socket-set.js';
import type { HostSockets } from '../applications.js';
import { ifindexOf } from './ifindexes.js';
import type { Listener } from './listeners.js';

const SOURCES_PER_FILTER = { setting: '/proc/sys/net/ipv4/igmp_max_msf', byDefault: 10 } as const;
const MAX_SOCKETS_PER_FLOW = 64;

interface MemberSocket {
  readonly fd: number;
  readonly local: Address;
  readonly group: Address;
}

interface Sender {
  readonly destination: Uint8Array;
  readonly fds: number[];
}

/** The hosts' ordinary UDP sockets, each in its host's namespace. */
export class KernelSockets implements HostSockets {
  readonly readable = new SocketSet();
  private readonly receivers: number[] = [];
  private readonly senders = new Map<PlannedFlow, Sender>();
  /** By host, then by interface and group. */
  private readonly memberships: Map<string, MemberSocket>[];
  private unsent = 0;

  constructor(
    private readonly plan: Plan,
    private readonly namespaces: readonly number[],
  ) {
    this.memberships = plan.nodes.map(() => new Map());
  }

  listen(
    { host, port }: Listener,
    onDatagram: (payload: Uint8Array, timeMs: number) => void,
  ): void {
    const fd = this.inHost(host, () => openUdpReceiver(port));
    this.receivers.push(fd);
    this.readable.add(fd, onDatagram);
  }

  /**
   * Packets in the first link's queue count against their socket's buffer. More sockets are opened
   * as they fill, so that it is the link's `queue` that decides what is lost.
   */
  send(flow: PlannedFlow, payload: Uint8Array): void {
    const { destination, fds } = this.senderOf(flow);
    if (fds.some((fd) => sendTo(fd, payload, destination))) return;
    if (fds.length >= MAX_SOCKETS_PER_FLOW) {
      this.unsent++;
      return;
    }
    fds.push(this.inHost(flow.host, () => openUdpSender(flow.source, flow.sourcePort, flow.ttl)));
    this.send(flow, payload);
  }

  release(flow: PlannedFlow): void {
    for (const fd of this.senders.get(flow)?.fds ?? []) libc.close(fd);
    this.senders.delete(flow);
  }

  subscribe(host: number, { interfaceIndex, group, filter }: Membership): void {
    const joined = itemAt(this.memberships, host);
    const local = itemAt(itemAt(this.plan.nodes, host).interfaces, interfaceIndex).address;
    const key = `${local} ${group}`;
    const fd = joined.get(key)?.fd;
    if (filter.sources.size > SOURCES_PER_FILTER.byDefault) {
      this.inHost(host, () => writeFileSync(SOURCES_PER_FILTER.setting, `${filter.sources.size}`));
    }
    if (fd === undefined) {
      const opened = this.inHost(host, () => openMembership(local, group, filter));
      joined.set(key, { fd: opened, local, group });
    } else if (isMember(filter)) {
      setSourceFilter(fd, local, group, filter);
    } else {
      joined.delete(key);
      closeMembership(fd, local, group);
    }
  }

  /** The agents' thread may not have silenced the host yet, so its kernel must send no Leave. */
  abandon(host: number): void {
    if (linuxIgmpVersion(itemAt(this.plan.nodes, host))) this.holdIgmpTo(host, IGMP_WITHOUT_LEAVES);
    const joined = itemAt(this.memberships, host);
    for (const { fd, local, group } of joined.values()) closeMembership(fd, local, group);
    joined.clear();
  }

  revive(host: number): void {
    const version = linuxIgmpVersion(itemAt(this.plan.nodes, host));
    if (version) this.holdIgmpTo(host, version);
  }

  drops(): number {
    return totalDroppedBy(this.receivers) + this.unsent;
  }

  /** The caller closes these. */
  descriptors(): number[] {
    const senders = [...this.senders.values()].flatMap(({ fds }) => fds);
    const members = this.memberships.flatMap((joined) => [...joined.values()].map(({ fd }) => fd));
    return [this.readable.fd, ...this.receivers, ...senders, ...members];
  }

  private holdIgmpTo(host: number, version: number): void {
    const { interfaces } = itemAt(this.plan.nodes, host);
    const netlink = this.inHost(host, () => new Netlink('route'));
    try {
      netlink.exchange(interfaces.map(({ index }) => forceIgmpVersion(ifindexOf(index), version)));
    } finally {
      libc.close(netlink.fd);
    }
  }

  private senderOf(flow: PlannedFlow): Sender {
    const known = this.senders.get(flow);
    if (known) return known;
    const sender = { destination: socketAddress(flow.destination, flow.port), fds: [] };
    this.senders.set(flow, sender);
    return sender;
  }

  private inHost<Result>(host: number, work: () => Result): Result {
    return inNamespace(itemAt(this.namespaces, host), work);
  }
}
