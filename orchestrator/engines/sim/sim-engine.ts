import { itemAt, type PlannedInterface, type PlannedNode } from '../../lab/plan.js';
import { encodeEthernet } from '../../trace/ethernet.js';
import { TraceWriter } from '../../trace/trace-writer.js';
import { Applications } from '../applications.js';
import type { Engine, EngineReport, EngineSetup } from '../engine.js';
import type { TimerQueue } from '../timer-queue.js';
import { SimClasses } from './sim-classes.js';
import { SimNode } from './sim-node.js';
import { type Medium, SimPort } from './sim-port.js';
import { ClassQueue, DropTailQueue } from './sim-queue.js';
import { SimSockets } from './sim-sockets.js';
import { VirtualTime } from './virtual-time.js';

/** Runs a lab as discrete events. The same plan always gives the same trace. */
export class SimEngine implements Engine, Medium {
  readonly backends = { forwarding: 'sim', delay: 'sim' };
  readonly time = new VirtualTime();
  readonly timers: TimerQueue = this.time.timers;
  readonly devices: readonly SimNode[];
  private readonly sockets: SimSockets;
  private readonly applications: Applications;
  private trace: TraceWriter | undefined;

  constructor(private readonly setup: EngineSetup) {
    const { plan, evidence, tracePath } = setup;
    this.devices = plan.nodes.map((node) => this.createNode(node));
    this.sockets = new SimSockets(plan, (host, packet, destination) =>
      itemAt(this.devices, host).originate(packet, destination),
    );
    this.applications = new Applications(plan, this.timers, this.sockets, evidence);
    const linkNames = plan.links.map((link) => link.name);
    this.trace = new TraceWriter(tracePath, linkNames);
  }

  runUntil(timeMs: number, signal: AbortSignal): Promise<void> {
    return this.time.runUntil(timeMs, signal);
  }

  startApplications(timeZeroMs: number): void {
    this.applications.start(timeZeroMs);
  }

  updateLink(link: number): void {
    if (this.setup.network.link(link).up) return;
    for (const end of itemAt(this.setup.plan.links, link).ends) {
      itemAt(itemAt(this.devices, end.node).ports, end.index).discardQueue();
    }
  }

  updateRoutes(): void {
    // Nodes look each route up as they need it, so they hold none that could be stale.
  }

  async finish(): Promise<EngineReport> {
    await this.close();
    return { captureDrops: 0, socketDrops: 0, warnings: [] };
  }

  async close(): Promise<void> {
    const { trace } = this;
    this.trace = undefined;
    trace?.close();
  }

  record(from: PlannedInterface, destinationMac: number, packet: Uint8Array): void {
    const frame = encodeEthernet(destinationMac, from.mac, packet);
    this.trace?.write(from.link, this.time.nowMs, frame);
    this.setup.evidence.frame(from.link, this.time.nowMs, frame);
  }

  deliver(to: PlannedInterface, packet: Uint8Array): void {
    itemAt(this.devices, to.node).receive(packet, to.index);
  }

  private createNode(node: PlannedNode): SimNode {
    const classes = new SimClasses(node.hasClasses ? node.interfaces.length : 0);
    const ports = node.interfaces.map((end) => {
      const queue = node.hasClasses
        ? new ClassQueue(() => classes.on(end.index))
        : new DropTailQueue();
      return new SimPort(end, this.setup, this, queue);
    });
    const { routes } = this.setup.network;
    return new SimNode(node, ports, classes, routes, (packet, interfaceIndex) => {
      const payload = this.sockets.accept(node.index, packet, interfaceIndex, this.time.nowMs);
      if (payload) this.applications.receive(node.index, payload, this.time.nowMs);
    });
  }
}
