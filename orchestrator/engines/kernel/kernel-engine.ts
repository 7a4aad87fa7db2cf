import type { Amendment } from '../../lab/amendment.js';
import { linuxIgmpVersion } from '../../lab/membership.js';
import { itemAt, type Plan, type PlannedNode, wiredEnds } from '../../lab/plan.js';
import { Descriptors } from '../../linux/descriptors.js';
import { SocketSet } from '../../linux/socket-set.js';
import { registryOf } from '../../plugins/registry.js';
import { uncut } from '../../trace/capture-format.js';
import { readCapture } from '../../trace/capture-reader.js';
import type { Engine, EngineReport, EngineSetup, ForwardingName, Shortfalls } from '../engine.js';
import type { TimerQueue } from '../timer-queue.js';
import { KernelCells } from './atm/kernel-cells.js';
import { KernelCloud } from './atm/kernel-cloud.js';
import { chooseForwarding, choosePolicer, forwardingForRouter } from './back-ends.js';
import { kernelInterfaces } from './ifindexes.js';
import { KernelLimits } from './kernel-limits.js';
import type { KernelLink } from './kernel-link.js';
import { KernelNode } from './kernel-node.js';
import { KernelRoutes } from './kernel-routes.js';
import { requireMarking } from './queues/kernel-diffserv.js';
import { RealTime } from './real-time.js';
import type { Site } from './site.js';
import { Threads } from './threads.js';
import { hasUser } from './user-routes.js';
import { Wiring } from './wiring.js';

const NOTABLE_LAG_MS = 250;

/** Runs a lab in network namespaces, in real time. The caller needs the privilege to make them. */
export class KernelEngine implements Engine {
  readonly backends: Readonly<Record<string, string>>;
  readonly timers: TimerQueue;
  readonly devices: readonly KernelNode[];
  private readonly links: readonly KernelLink[];
  private readonly cloud: KernelCloud | undefined;
  private readonly limits: KernelLimits;
  private readonly time: RealTime;
  private shortfalls: Shortfalls | undefined;

  static async create(setup: EngineSetup): Promise<KernelEngine> {
    const descriptors = new Descriptors();
    // The threads load their code while this one builds the network.
    const threads = new Threads(setup, descriptors);
    try {
      const wiring = await Wiring.create(setup, descriptors);
      if (wiring.delaySite) threads.startDelayLine();
      const links = await wiring.connect(setup);
      await threads.attach(wiring);
      const routes = await KernelRoutes.create(setup, wiring.sites);
      return new KernelEngine(setup, descriptors, threads, routes, wiring, links);
    } catch (error) {
      await threads.terminate();
      descriptors.closeAll();
      throw error;
    }
  }

  private constructor(
    private readonly setup: EngineSetup,
    private readonly descriptors: Descriptors,
    private readonly threads: Threads,
    private readonly routes: KernelRoutes,
    { sites, cloudSite, delay }: Wiring,
    links: readonly KernelLink[],
  ) {
    this.links = links;
    this.limits = new KernelLimits(itemAt(sites, 0).netlink);
    const sockets = new SocketSet();
    descriptors.own(sockets.fd);
    this.cloud = cloudSite && new KernelCloud(cloudSite, sockets);
    const forwarding = chooseForwarding(itemAt(sites, 0), setup.forwarding);
    this.devices = setup.plan.nodes.map((node) =>
      this.createDevice(node, itemAt(sites, node.index), sockets, forwarding),
    );
    const used = new Set([forwarding, ...this.devices.map((device) => device.forwardingName)]);
    if (marksPackets(setup.plan)) requireMarking(itemAt(sites, 0));
    const hasClasses = setup.plan.nodes.some((node) => node.hasClasses);
    const policing = hasClasses ? { policing: choosePolicer(itemAt(sites, 0)) } : undefined;
    this.backends = { forwarding: [...used].join(' and '), delay, ...policing };
    this.time = new RealTime(sockets);
    this.timers = this.time.timers;
  }

  async runUntil(timeMs: number, signal: AbortSignal): Promise<void> {
    await this.time.runUntil(timeMs, () => signal.aborted || this.threads.failure !== undefined);
    if (this.threads.failure) throw this.threads.failure;
  }

  startApplications(timeZeroMs: number): void {
    // The timeline has waited for the start-up, so its lateness is nothing to warn of.
    this.time.lateness.worstMs = 0;
    this.time.keepPulse();
    this.threads.orderTraffic({ type: 'start', timeZeroMs });
  }

  /** For an open-ended lab. The applications need `MAX_BLOCK_MS` to hear of it. */
  amend(amendment: Amendment): void {
    this.threads.orderTraffic({ type: 'amend', amendment });
    this.time.wake();
  }

  /** Cuts short every flow that still sends at that time, which counts from time zero. */
  endFlows(atMs: number): void {
    this.threads.orderTraffic({ type: 'end-flows', atMs });
  }

  updateLink(index: number): void {
    // An interface that goes down takes its routes with it, so they are moved first.
    const link = itemAt(this.links, index);
    if (link.isGoingDown) this.updateRoutes();
    link.update();
    link.awaitCarrier();
    this.threads.updateImpairment(index);
    for (const end of itemAt(this.setup.plan.links, index).ends) {
      itemAt(this.devices, end.node).updateMtus();
    }
  }

  updateRoutes(): void {
    this.routes.update();
  }

  limitMet(): string | undefined {
    return this.limits.met();
  }

  /** The first half of `finish`: after it, the trace is whole and only its frames are still to come. */
  async stop(): Promise<Shortfalls> {
    if (this.shortfalls) return this.shortfalls;
    this.time.close();
    const agentDrops = this.devices.reduce(
      (total, device) => total + device.drops(),
      this.cloud?.drops() ?? 0,
    );
    const agents = { part: 'the agents', stalls: this.time.lateness.stalls, drops: agentDrops };
    const { captureDrops, socketDrops, strains = [] } = await this.threads.finish();
    this.shortfalls = {
      captureDrops,
      socketDrops: socketDrops + agentDrops,
      strains: [agents, ...strains],
    };
    return this.shortfalls;
  }

  async finish(): Promise<EngineReport> {
    const shortfalls = await this.stop();
    for await (const frame of readCapture(itemAt(this.threads.traceFiles, 0).path)) {
      if (this.setup.cutOff?.aborted) return { ...shortfalls, warnings: [], wasCutOff: true };
      this.setup.evidence.frame(frame.interfaceIndex, frame.timeMs, uncut(frame));
    }
    const lagMs = Math.round(this.time.lateness.worstMs);
    const lateness = `the agents ran up to ${lagMs}ms late: free the machine, make the lab smaller, or use --engine sim`;
    const warnings = lagMs > NOTABLE_LAG_MS ? [lateness] : [];
    return { ...shortfalls, warnings: [...warnings, ...this.threads.warnings] };
  }

  async close(): Promise<void> {
    this.time.close();
    await this.threads.terminate();
    this.descriptors.closeAll();
  }

  private createDevice(
    node: PlannedNode,
    site: Site,
    sockets: SocketSet,
    chosen: ForwardingName,
  ): KernelNode {
    const { name, kind, address, interfaces } = node;
    const router = { name, interfaceCount: kind === 'router' ? interfaces.length : 0 };
    return new KernelNode({
      kind,
      address,
      interfaces: kernelInterfaces(node, this.setup.network),
      site,
      cells: this.cloud && node.atm && new KernelCells(this.setup.plan, node, this.cloud),
      sockets,
      descriptors: this.descriptors,
      forwarding: forwardingForRouter(site, router, chosen, this.setup.forwarding),
      linuxIgmpVersion: linuxIgmpVersion(node),
      hasUser: hasUser(node, this.setup),
      prepareWay: (nextHop, destination) => this.routes.prepareWay(nextHop, destination),
      discardQueues: () => {
        for (const end of wiredEnds(node, this.setup.plan))
          itemAt(this.links, end.link).discardQueue(end);
      },
    });
  }
}

function marksPackets(plan: Plan): boolean {
  const markers = registryOf(plan).protocols.filter(({ usesDiffServ }) => usesDiffServ);
  return plan.nodes
    .filter(({ kind }) => kind === 'router')
    .some(({ protocols }) => protocols.some(({ key }) => markers.some((each) => each.key === key)));
}
