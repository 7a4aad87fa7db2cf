/**
 * The kernel's multicast routing forwards, and its register interface gives the copies. Misses and
 * wrong-interface packets come from a tap, not from mroute's own upcalls: those hold four packets of
 * a new flow, and report one wrong interface in three seconds, where the port promises every packet.
 * Nothing here needs nftables, which a kernel with mroute may lack.
 */
import type { Address } from '../../../../agents/core/address.js';
import { readUint32 } from '../../../../agents/core/bytes.js';
import { IPV4_OFFSET } from '../../../../agents/core/ipv4.js';
import type { ForwardingEntry, Upcall } from '../../../../agents/core/ports.js';
import { LOAD, type Program, when } from '../../../linux/bpf.js';
import type { Received } from '../../../linux/packet-socket.js';
import { totalDroppedBy } from '../../../linux/socket.js';
import {
  DISCARD,
  type Filters,
  PASS,
  removeFilters,
  setFilters,
} from '../../../linux/traffic-control.js';
import { ETHERNET_HEADER_BYTES } from '../../../trace/ethernet.js';
import type { ForwardingTable, NodeSoftware } from '../../engine.js';
import { EntryMap } from '../../entry-map.js';
import {
  AGENT_MARK,
  type DataPlane,
  IGMP_PROTOCOL,
  type InterfaceNumbers,
  type NodeSetup,
} from '../data-plane.js';
import { MrouteTable } from './mroute-table.js';
import { Tap } from './tap.js';

const ETHER_TYPE = { offset: 12, ipv4: 0x0800 } as const;
const IP_PROTOCOL = LOAD.byte(ETHERNET_HEADER_BYTES + IPV4_OFFSET.protocol);

export class MroutePlane implements DataPlane, ForwardingTable {
  readonly forwarding: ForwardingTable = this;
  private readonly entries = new EntryMap<ForwardingEntry>();
  private tap: Tap | undefined;
  private table: MrouteTable | undefined;
  private software: NodeSoftware | undefined;

  constructor(
    private readonly setup: NodeSetup,
    private readonly numbers: InterfaceNumbers,
  ) {}

  connect(software: NodeSoftware | undefined): void {
    const hasOurIgmp = software !== undefined && !software.hostStack && this.setup.kind === 'host';
    if (software) this.openSockets().listenFor(software);
    this.software = software;
    // Sockets must join their groups to receive, but the reports are our agent's to send.
    const ours = [
      ...(hasOurIgmp ? [IGMP_PROTOCOL] : []),
      ...(software?.interceptedProtocols ?? []),
    ];
    this.filter({ ingress: PASS, egress: onlyFromAgents(ours) });
  }

  silence(): void {
    this.filter({ ingress: DISCARD, egress: DISCARD });
    this.software = undefined;
    for (const { source, group } of this.entries.values()) this.table?.remove(source, group);
    this.entries.clear();
  }

  updateMtus(): void {
    // The kernel fragments what it forwards.
  }

  drops(): number {
    return totalDroppedBy([this.tap?.fd, this.table?.socket.fd].filter((fd) => fd !== undefined));
  }

  uninstall(): void {
    this.setup.site.configure(
      this.setup.interfaces.flatMap(({ ifindex }) => removeFilters(ifindex)),
    );
  }

  set(entry: ForwardingEntry): void {
    const before = this.entries.get(entry.source, entry.group);
    this.collect();
    if (before?.incoming !== entry.incoming) this.changeIncoming(before, entry);
    this.table?.set(entry);
    this.record(entry);
  }

  remove(source: Address, group: Address): void {
    if (!this.entries.get(source, group)) return;
    this.table?.remove(source, group);
    this.collect();
    this.entries.delete(source, group);
    this.tap?.unmute(source, group);
  }

  packetCount(source: Address, group: Address): number {
    return this.entries.get(source, group)
      ? (this.table?.socket.packetCount(source, group) ?? 0)
      : 0;
  }

  /** The watched interfaces are the tap's, and the kernel's table has no place for them. */
  readBack(): ForwardingEntry[] {
    return (this.table?.readBack() ?? []).map((entry) => ({
      ...entry,
      watched: this.entries.get(entry.source, entry.group)?.watched ?? [],
    }));
  }

  /**
   * An interface passes between the tap and the kernel's table, which cannot change in one step.
   * For that moment both take its packets, and the kernel copies to us each one that it forwards.
   * A tapped packet with no such copy is one that the agent must still be given.
   */
  private changeIncoming(before: ForwardingEntry | undefined, after: ForwardingEntry): void {
    const watchedByEither = [...(before?.watched ?? []), ...after.watched];
    if (before) {
      this.table?.set({ ...before, copyToAgent: true });
      // The tap may hold packets that the kernel forwarded before it began to copy them.
      this.passOnTapped(this.tap?.read() ?? []);
      this.record({ ...before, watched: watchedByEither });
    }
    this.table?.set({ ...after, copyToAgent: true });
    this.record(after);

    const tapped = this.tap?.read() ?? [];
    const copies = this.table?.readCopies() ?? [];
    if (before) this.entries.set(after.source, after.group, { ...after, watched: watchedByEither });
    else this.entries.delete(after.source, after.group);
    this.passOnTapped(withoutTwins(tapped, copies));
    this.entries.set(after.source, after.group, after);
    this.passOnCopies(copies);
  }

  /** Reads what waits, while the entries that it arrived under still stand. */
  private collect(): void {
    this.passOnTapped(this.tap?.read() ?? []);
    this.passOnCopies(this.table?.readCopies() ?? []);
  }

  private passOnTapped(tapped: readonly Received[]): void {
    for (const { packet, ifindex } of tapped) {
      const index = this.numbers.indexIfUp(ifindex);
      if (index === undefined) continue;
      const entry = this.entryFor(packet);
      if (this.isControl(packet)) {
        this.later((software) => software.receive(packet, index));
      } else if (!entry || entry.watched.includes(index)) {
        this.upcall(entry ? 'wrong-interface' : 'no-entry', packet, index);
      } else {
        this.tap?.mute(entry.source, entry.group, ifindex);
      }
    }
  }

  private passOnCopies(copies: readonly Uint8Array[]): void {
    for (const packet of copies.filter((copy) => !this.isControl(copy))) {
      const { copyToAgent, incoming } = this.entryFor(packet) ?? {};
      if (copyToAgent && incoming !== undefined) this.upcall('copy', packet, incoming);
    }
  }

  private upcall(reason: Upcall['reason'], packet: Uint8Array, interfaceIndex: number): void {
    this.later((software) =>
      software.upcall({ reason, ...flowOf(packet), interfaceIndex, packet }),
    );
  }

  /** Packets are also read while an agent changes an entry, and it must not be called then. */
  private later(deliver: (software: NodeSoftware) => void): void {
    const { software } = this;
    if (software) this.setup.sockets.defer(() => deliver(software));
  }

  private isControl(packet: Uint8Array): boolean {
    return this.software?.ipProtocols.includes(packet[IPV4_OFFSET.protocol] ?? 0) ?? false;
  }

  private entryFor(packet: Uint8Array): ForwardingEntry | undefined {
    const { source, group } = flowOf(packet);
    return this.entries.get(source, group);
  }

  private record(entry: ForwardingEntry): void {
    this.entries.set(entry.source, entry.group, entry);
    const watched = entry.watched.map((index) => this.numbers.ifindexOf(index));
    this.tap?.unmute(entry.source, entry.group, watched);
  }

  private openSockets(): Tap {
    if (this.tap) return this.tap;
    const { kind, sockets } = this.setup;
    this.tap = new Tap(this.setup);
    sockets.watch(this.tap.fd, () => this.passOnTapped(this.tap?.read() ?? []));
    if (kind === 'router') {
      this.table = new MrouteTable(this.setup);
      sockets.watch(this.table.socket.fd, () => this.collect());
    }
    return this.tap;
  }

  private filter(filters: Filters): void {
    const { site, interfaces } = this.setup;
    site.configure(interfaces.flatMap(({ ifindex }) => setFilters(ifindex, filters)));
  }
}

/** Discards what the kernel itself sends or forwards of these IP protocols. */
function onlyFromAgents(ipProtocols: readonly number[]): Program {
  const discarding = ipProtocols.flatMap((protocol) => when(IP_PROTOCOL, '==', protocol, DISCARD));
  return [
    ...when(LOAD.mark, '==', AGENT_MARK, PASS),
    ...when(LOAD.half(ETHER_TYPE.offset), '==', ETHER_TYPE.ipv4, discarding),
    ...PASS,
  ];
}

function flowOf(packet: Uint8Array): Pick<Upcall, 'source' | 'group'> {
  return {
    source: readUint32(packet, IPV4_OFFSET.source),
    group: readUint32(packet, IPV4_OFFSET.destination),
  };
}

/** Each copy cancels one tapped packet with the same bytes. */
function withoutTwins(tapped: readonly Received[], copies: readonly Uint8Array[]): Received[] {
  const remaining = [...tapped];
  for (const copy of copies) {
    const twin = remaining.findIndex(({ packet }) => Buffer.compare(packet, copy) === 0);
    if (twin >= 0) remaining.splice(twin, 1);
  }
  return remaining;
}
