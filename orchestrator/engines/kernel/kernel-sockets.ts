import { writeFileSync } from 'node:fs';
import type { Address } from '../../../agents/core/address.js';
import { isMember, type SourceFilter } from '../../../agents/core/source-filter.js';
import { itemAt, type Plan, type PlannedFlow } from '../../lab/plan.js';
import {
  openMembership,
  openUdpReceiver,
  openUdpSender,
  sendTo,
  setSourceFilter,
  socketAddress,
} from '../../linux/inet-socket.js';
import { libc } from '../../linux/libc.js';
import { inNamespace } from '../../linux/namespace.js';
import { totalDroppedBy } from '../../linux/socket.js';
import { SocketSet } from '../../linux/socket-set.js';
import type { HostSockets } from '../applications.js';
import type { TimerQueue } from '../timer-queue.js';
import type { Listener } from './listeners.js';

const SOURCES_PER_FILTER = { setting: '/proc/sys/net/ipv4/igmp_max_msf', byDefault: 10 } as const;
const MAX_SOCKETS_PER_FLOW = 64;

/** Time for the agents' thread to silence a crashed host, before its kernel would send a Leave. */
const SILENCING_MS = 250;

interface Sender {
  readonly destination: Uint8Array;
  readonly fds: number[];
}

/** The hosts' ordinary UDP sockets, each in its host's namespace. */
export class KernelSockets implements HostSockets {
  readonly readable = new SocketSet();
  private readonly receivers: number[] = [];
  private readonly senders = new Map<PlannedFlow, Sender>();
  /** By host, then by group. */
  private readonly memberships: Map<Address, number>[];
  private readonly abandoned = new Set<number>();
  private unsent = 0;

  constructor(
    private readonly plan: Plan,
    private readonly namespaces: readonly number[],
    private readonly timers: TimerQueue,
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

  subscribe(host: number, group: Address, filter: SourceFilter): void {
    const joined = itemAt(this.memberships, host);
    const local = itemAt(this.plan.nodes, host).address;
    const fd = joined.get(group);
    if (filter.sources.size > SOURCES_PER_FILTER.byDefault) {
      this.inHost(host, () => writeFileSync(SOURCES_PER_FILTER.setting, `${filter.sources.size}`));
    }
    if (fd === undefined) {
      joined.set(
        group,
        this.inHost(host, () => openMembership(local, group, filter)),
      );
    } else if (isMember(filter)) {
      setSourceFilter(fd, local, group, filter);
    } else {
      joined.delete(group);
      libc.close(fd);
    }
  }

  abandon(host: number): void {
    const joined = itemAt(this.memberships, host);
    for (const fd of joined.values()) {
      this.abandoned.add(fd);
      this.timers.at(this.timers.nowMs() + SILENCING_MS, () => {
        this.abandoned.delete(fd);
        libc.close(fd);
      });
    }
    joined.clear();
  }

  drops(): number {
    return totalDroppedBy(this.receivers) + this.unsent;
  }

  /** The caller closes these. */
  descriptors(): number[] {
    const senders = [...this.senders.values()].flatMap(({ fds }) => fds);
    const members = this.memberships.flatMap((joined) => [...joined.values()]);
    return [this.readable.fd, ...this.receivers, ...senders, ...members, ...this.abandoned];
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
