import { itemAt } from '../../lab/plan.js';
import { Descriptors } from '../../linux/descriptors.js';
import { SocketSet } from '../../linux/socket-set.js';
import { readCapture } from '../../trace/capture-reader.js';
import type { Engine, EngineReport, EngineSetup } from '../engine.js';
import type { TimerQueue } from '../timer-queue.js';
import type { KernelLink } from './kernel-link.js';
import { KernelNode } from './kernel-node.js';
import { KernelRoutes } from './kernel-routes.js';
import { RealTime } from './real-time.js';
import { Threads } from './threads.js';
import { Wiring } from './wiring.js';

const NOTABLE_LAG_MS = 250;

/** Runs a lab in network namespaces, in real time. The caller needs the privilege to make them. */
export class KernelEngine implements Engine {
  readonly backends: Readonly<Record<string, string>>;
  readonly timers: TimerQueue;
  readonly devices: readonly KernelNode[];
  private readonly links: readonly KernelLink[];
  private readonly routes: readonly KernelRoutes[];
  private readonly time: RealTime;

  static async create(setup: EngineSetup): Promise<KernelEngine> {
    const descriptors = new Descriptors();
    // The threads load their code while this one builds the network.
    const threads = new Threads(setup, descriptors);
    try {
      const wiring = new Wiring(setup.plan, descriptors, setup.givenNamespaces);
      const links = wiring.connect(setup.network);
      await threads.attach(wiring);
      return new KernelEngine(setup, descriptors, threads, wiring, links);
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
    { sites, impaired }: Wiring,
    links: readonly KernelLink[],
  ) {
    const { plan, network } = setup;
    this.backends = { forwarding: 'nftables', delay: impaired.size > 0 ? 'delay-line' : 'none' };
    this.links = links;
    this.routes = sites.map((site) => new KernelRoutes(site));
    this.updateRoutes();
    const sockets = new SocketSet();
    descriptors.own(sockets.fd);
    const nodeSetup = { network, links, descriptors, sockets };
    this.devices = plan.nodes.map(
      (node) => new KernelNode(node, itemAt(sites, node.index), nodeSetup),
    );
    this.time = new RealTime(sockets);
    this.timers = this.time.timers;
  }

  async runUntil(timeMs: number, signal: AbortSignal): Promise<void> {
    await this.time.runUntil(timeMs, () => signal.aborted || this.threads.failure !== undefined);
    if (this.threads.failure) throw this.threads.failure;
  }

  startApplications(timeZeroMs: number): void {
    this.threads.startTraffic(timeZeroMs);
  }

  updateLink(index: number): void {
    // An interface that goes down takes its routes with it, so they are moved first.
    if (!this.setup.network.link(index).up) this.updateRoutes();
    const link = itemAt(this.links, index);
    link.update();
    link.awaitCarrier();
    this.threads.updateImpairment(index);
    for (const end of itemAt(this.setup.plan.links, index).ends) {
      itemAt(this.devices, end.node).updateMtus();
    }
  }

  updateRoutes(): void {
    for (const [node, routes] of this.routes.entries()) {
      routes.install(this.setup.network.routes.table(node));
    }
  }

  async finish(): Promise<EngineReport> {
    this.time.close();
    const agentDrops = this.devices.reduce((total, device) => total + device.drops(), 0);
    const { captureDrops, socketDrops } = await this.threads.finish();
    for await (const frame of readCapture(this.setup.tracePath)) {
      this.setup.evidence.frame(frame.interfaceIndex, frame.timeMs, frame.bytes);
    }
    const lagMs = Math.round(this.time.worstLagMs);
    const lateness = `the agents ran up to ${lagMs}ms late: the machine is busy, or the lab too large`;
    const warnings = lagMs > NOTABLE_LAG_MS ? [lateness] : [];
    return { captureDrops, socketDrops: socketDrops + agentDrops, warnings };
  }

  async close(): Promise<void> {
    this.time.close();
    await this.threads.terminate();
    this.descriptors.closeAll();
  }
}
