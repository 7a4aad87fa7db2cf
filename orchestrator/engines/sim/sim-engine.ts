import { type Address, isMulticast } from '../../../agents/core/address.js';
import { afterHops, headerLength, IPV4_OFFSET } from '../../../agents/core/ipv4.js';
import { Random } from '../../../agents/core/random.js';
import { UDP_HEADER_BYTES } from '../../../agents/core/udp.js';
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
import type { LinkState } from '../network-state.js';
import type { TimerQueue } from '../timer-queue.js';
import type { Target } from './arrivals.js';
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
  readonly devices: SimNode[] = [];
  private readonly sockets: SimSockets;
  private readonly applications: Applications;
  private trace: TraceFiles | undefined;

  constructor(private readonly setup: EngineSetup) {
    const { plan, evidence, tracePath } = setup;
    for (const node of plan.nodes) this.devices.push(this.createNode(node));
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
    for (const end of ends) {
      const { ports, cells } = itemAt(this.devices, end.node);
      (kind === 'atm' ? cells?.lines : ports)?.[end.index]?.followLink();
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

  record(link: number, frame: Uint8Array, view?: DataView): void {
    this.trace?.write(link, this.time.nowMs, frame);
    this.setup.evidence.frame(link, this.time.nowMs, frame, view);
  }

  private createCells({ index, atm }: PlannedNode): SimCells | undefined {
    const targetAt = (to: PlannedInterface): Target<SimPdu> => {
      const link = this.setup.network.link(to.link);
      return {
        arrive: (pdu) => {
          if (link.up) itemAt(this.devices, to.node).cells?.receive(to.index, pdu);
        },
      };
    };
    const lines = atm?.ports.map(
      (end) => new CellLine(end, this.setup, this, new CellQueue(), targetAt),
    );
    return lines && new SimCells(lines, () => itemAt(this.devices, index), this.timers.nowMs);
  }

  /** The outer header takes the inner one's type of service. */
  private tunnel(from: PlannedInterface, packet: Uint8Array, nextHop: Address): void {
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
    const inletAt = (to: PlannedInterface): Inlet =>
      new Inlet(network.link(to.link), this.devices, to.node, to.index);
    const ports = node.interfaces.map((end): SimInterface => {
      const link = itemAt(plan.links, end.link);
      if (isOverlay(link)) {
        const send = ({ packet, hops, nextHopBits }: Waiting): void => {
          const nextHop = nextHopBits >>> 0;
          if (link.kind === 'tunnel') this.tunnel(end, afterHops(packet, hops), nextHop);
          else cells?.output(end.index, afterHops(packet, hops), nextHop);
        };
        return { link: network.link(end.link), send, followLink: () => {}, discardQueue: () => {} };
      }
      const queue = node.hasClasses
        ? new ClassQueue(
            (packet) => classes.classOf(end.index, packet),
            (packet) => diffServ.levelOf(packet),
          )
        : new DropTailQueue();
      return new SimPort(end, this.setup, this, queue, inletAt);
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
        const whole = this.sockets.accept(node.index, packet, interfaceIndex, this.time.nowMs);
        if (!whole) return;
        this.applications.receive(
          node.index,
          whole,
          this.time.nowMs,
          headerLength(whole) + UDP_HEADER_BYTES,
        );
      },
    );
  }
}

/** The far end of an Ethernet link. What gets there while the link is down is lost. */
class Inlet implements Target<Waiting> {
  constructor(
    private readonly link: Readonly<LinkState>,
    private readonly devices: readonly SimNode[],
    private readonly node: number,
    private readonly interfaceIndex: number,
  ) {}

  arrive({ packet, hops }: Waiting): void {
    if (this.link.up) this.devices[this.node]?.receive(packet, this.interfaceIndex, hops);
  }
}
