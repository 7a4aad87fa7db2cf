import { isMulticast } from '../../../agents/core/address.js';
import { IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { Random } from '../../../agents/core/random.js';
import {
  type DisturbAction,
  isOverlay,
  itemAt,
  type PlannedInterface,
  type PlannedNode,
} from '../../lab/plan.js';
import { encodeEthernet, multicastMac } from '../../trace/ethernet.js';
import { TraceFiles } from '../../trace/trace-files.js';
import { tracedLinks } from '../../trace/trace-writer.js';
import { encodeVxlan } from '../../trace/vxlan.js';
import { Applications } from '../applications.js';
import type { Engine, EngineReport, EngineSetup } from '../engine.js';
import type { TimerQueue } from '../timer-queue.js';
import { CellLine, CellQueue, SimCells, type SimPdu } from './sim-cells.js';
import { SimClasses } from './sim-classes.js';
import { SimDiffServ } from './sim-diffserv.js';
import { type Medium, SimLine } from './sim-line.js';
import { SimNode } from './sim-node.js';
import { type SimInterface, SimPort } from './sim-port.js';
import { ClassQueue, DropTailQueue, type Waiting } from './sim-queue.js';
import { SimService } from './sim-service.js';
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
  private trace: TraceFiles | undefined;

  constructor(private readonly setup: EngineSetup) {
    const { plan, evidence, tracePath } = setup;
    this.devices = plan.nodes.map((node) => this.createNode(node));
    this.sockets = new SimSockets(plan, (host, packet, destination) =>
      itemAt(this.devices, host).originate(packet, destination),
    );
    this.applications = new Applications(plan, this.timers, this.sockets, evidence);
    if (plan.trace.keeps === 'none') return;
    this.trace = new TraceFiles([{ ...plan.trace, path: tracePath }], tracedLinks(plan));
  }

  runUntil(timeMs: number, signal: AbortSignal): Promise<void> {
    return this.time.runUntil(timeMs, signal);
  }

  startApplications(timeZeroMs: number): void {
    this.applications.start(timeZeroMs);
  }

  updateLink(link: number): void {
    const { kind, ends } = itemAt(this.setup.plan.links, link);
    for (const end of ends) itemAt(this.devices, end.node).routes.dropDead();
    if (this.setup.network.link(link).up) return;
    for (const end of ends) {
      const { ports, cells } = itemAt(this.devices, end.node);
      (kind === 'atm' ? cells?.lines : ports)?.[end.index]?.discardQueue();
    }
  }

  updateRoutes(): void {
    // Nodes look each route up as they need it, so they hold none that could be stale.
  }

  disturb(action: DisturbAction): void {
    const { seed, links } = this.setup.plan;
    const { name, kind, ends } = itemAt(links, action.link);
    const untilMs = this.time.nowMs + action.forMs;
    for (const end of ends.filter(({ node }) => node === (action.from ?? node))) {
      const { ports, cells } = itemAt(this.devices, end.node);
      const line = (kind === 'atm' ? cells?.lines : ports)?.[end.index];
      // Numbers of its own, so that the rest of the timeline can change and leave them alone.
      const random = new Random(seed, `disturb ${name} ${end.node} ${untilMs}`);
      if (line instanceof SimLine) line.disturb({ ...action, untilMs, random }, kind === 'atm');
    }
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

  record(link: number, frame: Uint8Array): void {
    this.trace?.write(link, this.time.nowMs, frame);
    this.setup.evidence.frame(link, this.time.nowMs, frame);
  }

  private createCells({ index, atm }: PlannedNode): SimCells | undefined {
    const deliver = (to: PlannedInterface, pdu: SimPdu): void =>
      itemAt(this.devices, to.node).cells?.receive(to.index, pdu);
    const lines = atm?.ports.map(
      (end) => new CellLine(end, this.setup, this, new CellQueue(), deliver),
    );
    return lines && new SimCells(lines, () => itemAt(this.devices, index), this.timers.nowMs);
  }

  /** The outer header takes the inner one's type of service. */
  private tunnel(from: PlannedInterface, { packet, nextHop }: Waiting): void {
    const { nodes, links } = this.setup.plan;
    const { ends } = itemAt(links, from.link);
    const to = itemAt(ends, ends[0] === from ? 1 : 0);
    const frame = encodeEthernet(
      isMulticast(nextHop) ? multicastMac(nextHop) : to.mac,
      from.mac,
      packet,
    );
    const [source, destination] = [
      itemAt(nodes, from.node).address,
      itemAt(nodes, to.node).address,
    ];
    const outer = { source, destination, tos: packet[IPV4_OFFSET.tos] ?? 0 };
    itemAt(this.devices, from.node).route(encodeVxlan(outer, from.link, frame), destination);
  }

  private createNode(node: PlannedNode): SimNode {
    const { plan, network } = this.setup;
    const classes = new SimClasses(node.hasClasses ? node.interfaces.length : 0);
    const cells = this.createCells(node);
    const diffServ = new SimDiffServ();
    const deliver = (to: PlannedInterface, { packet }: Waiting): void =>
      itemAt(this.devices, to.node).receive(packet, to.index);
    const ports = node.interfaces.map((end): SimInterface => {
      const link = itemAt(plan.links, end.link);
      if (isOverlay(link)) {
        const send = (waiting: Waiting): void =>
          link.kind === 'tunnel' ? this.tunnel(end, waiting) : cells?.output(end.index, waiting);
        return { link: network.link(end.link), send, discardQueue: () => {} };
      }
      const queue = node.hasClasses
        ? new ClassQueue(
            (packet) => classes.classOf(end.index, packet),
            (packet) => diffServ.levelOf(packet),
          )
        : new DropTailQueue();
      return new SimPort(end, this.setup, this, queue, deliver);
    });
    return new SimNode(
      node,
      ports,
      cells,
      classes,
      diffServ,
      node.service && new SimService(node.service, classes, this.time),
      network,
      (packet, interfaceIndex) => {
        const payload = this.sockets.accept(node.index, packet, interfaceIndex, this.time.nowMs);
        if (payload) this.applications.receive(node.index, payload, this.time.nowMs);
      },
    );
  }
}
