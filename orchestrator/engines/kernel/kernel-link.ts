import { MachineError } from '../../errors.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedLink } from '../../lab/plan.js';
import { sleep } from '../../linux/clock.js';
import {
  addHub,
  addVethPair,
  attachToBridge,
  type Device,
  disableChecksumOffload,
  isRunning,
  setForwarding,
  setMtu,
  setUp,
} from '../../linux/links.js';
import type { Request } from '../../linux/netlink.js';
import { addAddress, addPermanentNeighbour, routeGroupsTo } from '../../linux/routing.js';
import { emulate, removeRootQueue } from '../../linux/traffic-control.js';
import type { NetworkState } from '../network-state.js';
import { ifindexOf, wireName } from './ifindexes.js';
import { addQueues, setLine } from './queues/layout.js';
import type { Site } from './site.js';
import type { SiteSettings } from './site-settings.js';

const CARRIER_PATIENCE_MS = 10_000;

/** On a LAN larger than this, hosts find each other by ARP, since the pairs grow too many. */
const MAX_ENDS_WITHOUT_ARP = 32;

/** Where a link's ends meet when they are not the two ends of one veth pair. */
export interface Junction {
  readonly site: Site;
  /** For each end, the ifindex of its peer. */
  readonly ports: readonly number[];
  /** Absent when the delay line, or an ATM cloud, carries frames between the ports. */
  readonly bridge: number | undefined;
  /** The ports delay and lose what leaves by them. */
  readonly hasNetem: boolean;
}

export interface LinkSetup {
  readonly plan: Plan;
  readonly network: NetworkState;
  readonly settings: SiteSettings;
  /** By the node's index. */
  readonly sites: readonly Site[];
  cloudSite(): Site;
}

/** One link's interfaces, kept in step with the network state. This is an Ethernet link. */
export class KernelLink {
  protected readonly shaped = new Set<PlannedInterface>();
  private readonly upEnds = new Set<PlannedInterface>();
  private mtu: number;

  constructor(
    private readonly link: PlannedLink,
    private readonly junction: Junction | undefined,
    protected readonly setup: LinkSetup,
  ) {
    this.mtu = this.deviceMtu;
    if (junction) this.wireThrough(junction);
    else this.wireDirectly(link);
    for (const end of link.ends) this.prepare(end);
    this.update();
  }

  /** The next `update` takes an interface down. */
  get isGoingDown(): boolean {
    return [...this.upEnds].some((end) => !this.setup.network.isUp(end));
  }

  update(): void {
    const mtu = this.deviceMtu;
    if (mtu !== this.mtu) {
      this.junction?.site.configure(this.junctionDevices().map((device) => setMtu(device, mtu)));
    }
    for (const end of this.link.ends) {
      const { ifindex } = this.deviceOf(end);
      const [wasUp, up] = [this.upEnds.delete(end), this.setup.network.isUp(end)];
      if (up) this.upEnds.add(end);
      this.siteOf(end).configure([
        ...(mtu === this.mtu ? [] : [setMtu(ifindex, mtu)]),
        ...this.shaping(end),
        ...(up === wasUp ? [] : [setUp(ifindex, up)]),
        ...(up && !wasUp ? this.whenUp(end) : []),
      ]);
    }
    if (this.junction?.hasNetem) this.impair(this.junction);
    this.mtu = mtu;
  }

  awaitCarrier(): void {
    const { junction } = this;
    for (const [position, end] of this.link.ends.entries()) {
      if (!this.upEnds.has(end)) continue;
      this.awaitRunning(this.siteOf(end), this.deviceOf(end).ifindex);
      if (junction) this.awaitRunning(junction.site, itemAt(junction.ports, position));
    }
  }

  discardQueue(end: PlannedInterface): void {
    if (!this.shaped.delete(end)) return;
    this.siteOf(end).configure([removeRootQueue(this.deviceOf(end).ifindex), ...this.shaping(end)]);
  }

  protected get deviceMtu(): number {
    return this.setup.network.link(this.link.index).mtu;
  }

  /** The kernel forgets these when an interface goes down. */
  protected whenUp(end: PlannedInterface): Request[] {
    return [...this.neighbours(end), ...this.groupRoute(end)];
  }

  protected wireDirectly({ ends }: PlannedLink): void {
    const [one, other] = [itemAt(ends, 0), itemAt(ends, 1)];
    this.siteOf(one).configure([addVethPair(this.deviceOf(one), this.deviceOf(other), this.mtu)]);
  }

  private wireThrough({ site, ports, bridge }: Junction): void {
    const device = (ifindex: number): Device => {
      return { namespace: site.namespace, ifindex, name: wireName(ifindex) };
    };
    const pairs = this.link.ends.map((end, position) =>
      addVethPair(device(itemAt(ports, position)), this.deviceOf(end), this.mtu),
    );
    const bridging =
      bridge === undefined
        ? []
        : [addHub(device(bridge), this.mtu), ...ports.map((port) => attachToBridge(port, bridge))];
    const starting = this.junctionDevices().map((ifindex) => setUp(ifindex, true));
    site.configure([...pairs, ...bridging, ...starting]);
  }

  protected prepare(end: PlannedInterface): void {
    const site = this.siteOf(end);
    const ifindex = ifindexOf(end.index);
    site.configure([
      ...this.setup.settings.silence(ifindex),
      setForwarding(ifindex, this.isRouter(end)),
      addAddress(ifindex, end.address, end.prefixLength),
    ]);
    disableChecksumOffload(site.netlink.fd, end.name);
  }

  protected shaping(end: PlannedInterface): Request[] {
    const values = this.setup.network.valuesOf(end);
    const { hasClasses } = itemAt(this.setup.plan.nodes, end.node);
    if (values.bitsPerSecond === undefined && !hasClasses) return [];
    const ifindex = ifindexOf(end.index);
    const queues = this.shaped.has(end) ? [] : addQueues(ifindex, hasClasses);
    this.shaped.add(end);
    return [...queues, ...setLine(ifindex, hasClasses, values)];
  }

  /** A port takes the values of the next end: the sender's on a pair, and everyone's on a LAN. */
  private impair({ site, ports }: Junction): void {
    const { values } = this.setup.network.link(this.link.index);
    site.configure(
      ports.map((port, position) => emulate(port, itemAt(values, (position + 1) % values.length))),
    );
  }

  private groupRoute(end: PlannedInterface): Request[] {
    return end.index === 0 && !this.isRouter(end) ? [routeGroupsTo(ifindexOf(0))] : [];
  }

  /** Fixed entries keep ARP out of the trace, and out of the first packet's delay. */
  private neighbours(end: PlannedInterface): Request[] {
    const hasArp = this.link.kind === 'ethernet' && this.link.ends.length > MAX_ENDS_WITHOUT_ARP;
    const knowsAll = this.isRouter(end) || !hasArp;
    return this.link.ends
      .filter((other) => other !== end && (knowsAll || this.isRouter(other)))
      .map((other) => addPermanentNeighbour(ifindexOf(end.index), other.address, other.mac));
  }

  private awaitRunning(site: Site, ifindex: number): void {
    const deadlineMs = performance.now() + CARRIER_PATIENCE_MS;
    while (!isRunning(site.netlink, ifindex)) {
      if (performance.now() > deadlineMs) {
        throw new MachineError(`The kernel did not bring link ${this.link.name} up in time.`);
      }
      sleep(0.5);
    }
  }

  private junctionDevices(): number[] {
    const { ports = [], bridge } = this.junction ?? {};
    return bridge === undefined ? [...ports] : [...ports, bridge];
  }

  protected deviceOf(end: PlannedInterface): Device {
    const { namespace } = this.siteOf(end);
    return { namespace, ifindex: ifindexOf(end.index), name: end.name, mac: end.mac };
  }

  protected siteOf(end: PlannedInterface): Site {
    return itemAt(this.setup.sites, end.node);
  }

  private isRouter(end: PlannedInterface): boolean {
    return itemAt(this.setup.plan.nodes, end.node).kind === 'router';
  }
}
