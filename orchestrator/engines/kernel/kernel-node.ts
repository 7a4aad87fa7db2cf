import type { Address } from '../../../agents/core/address.js';
import { readUint32 } from '../../../agents/core/bytes.js';
import { IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { RawSender } from '../../linux/inet-socket.js';
import { forceIgmpVersion, IGMP_WITHOUT_LEAVES } from '../../linux/links.js';
import type {
  ForwardingName,
  ForwardingTable,
  NodeDevice,
  NodeSoftware,
  RouteTable,
} from '../engine.js';
import type { KernelCells } from './atm/kernel-cells.js';
import { AGENT_MARK, type DataPlane, InterfaceNumbers, type NodeSetup } from './data-plane.js';
import { KernelRouteTable } from './kernel-route-table.js';
import { MroutePlane } from './mroute/mroute-plane.js';
import { NftablesPlane } from './nftables/nftables-plane.js';
import { KernelClasses } from './queues/kernel-classes.js';
import { KernelDiffServ } from './queues/kernel-diffserv.js';
import { KernelUserRoutes } from './user-routes.js';

/** Connects a node's agents to its namespace: in through a data plane, and out by a raw socket. */
export class KernelNode implements NodeDevice {
  readonly hasHostStack = true;
  readonly namespace: number;
  readonly forwardingName: ForwardingName;
  readonly forwarding: ForwardingTable;
  routes: RouteTable;
  readonly userRoutes: KernelUserRoutes | undefined;
  readonly classes: KernelClasses;
  readonly diffServ: KernelDiffServ;
  readonly cells: KernelCells | undefined;
  private readonly numbers: InterfaceNumbers;
  private readonly plane: DataPlane;
  private readonly sender: RawSender;

  constructor(private readonly setup: NodeSetup) {
    this.namespace = setup.site.namespace;
    this.diffServ = new KernelDiffServ(setup.site, setup.interfaces);
    this.cells = setup.cells;
    this.forwardingName = setup.forwarding;
    this.numbers = new InterfaceNumbers(setup.interfaces);
    this.routes = new KernelRouteTable(setup.site, this.numbers);
    this.userRoutes = setup.hasUser ? new KernelUserRoutes(setup, this.numbers) : undefined;
    this.sender = setup.site.open(() => new RawSender(AGENT_MARK));
    this.plane =
      setup.forwarding === 'mroute'
        ? new MroutePlane(setup, this.numbers)
        : new NftablesPlane(setup, this.numbers, (...packet) => this.send(...packet));
    this.forwarding = this.plane.forwarding;
    this.classes = new KernelClasses(setup.site, this.numbers);
  }

  powerOn(software: NodeSoftware | undefined): void {
    const version = software?.hostStack?.igmpVersion ?? this.setup.linuxIgmpVersion;
    if (version) this.holdIgmpTo(version);
    this.plane.connect(software);
    this.cells?.connect(software);
  }

  powerOff(): void {
    this.plane.silence();
    // The kernel would still be repeating the leaves of killed programs after a restart.
    if (this.setup.linuxIgmpVersion) this.holdIgmpTo(IGMP_WITHOUT_LEAVES);
    this.routes.install([]);
    this.classes.clear();
    this.diffServ.clear();
    this.cells?.connect(undefined);
    this.setup.discardQueues?.();
  }

  send(packet: Uint8Array, interfaceIndex: number, nextHop: Address): void {
    this.setup.prepareWay?.(nextHop, readUint32(packet, IPV4_OFFSET.destination));
    this.sender.send(packet, this.numbers.ifindexOf(interfaceIndex), nextHop);
  }

  updateMtus(): void {
    this.plane.updateMtus();
  }

  /** Packets that the agents never saw, or could not send, because a socket was full. */
  drops(): number {
    return this.plane.drops() + this.sender.drops;
  }

  uninstall(): void {
    this.plane.uninstall();
  }

  private holdIgmpTo(version: number): void {
    const { site, interfaces } = this.setup;
    site.configure(interfaces.map(({ ifindex }) => forceIgmpVersion(ifindex, version)));
  }
}
