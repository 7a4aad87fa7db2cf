import { mapPaced } from '../../interruption.js';
import { itemAt, type PlannedNode } from '../../lab/plan.js';
import { IGNORE, KEEP, LOAD, type Program, when } from '../../linux/bpf.js';
import type { Descriptors } from '../../linux/descriptors.js';
import { openPacketSocket } from '../../linux/packet-socket.js';
import { enableMarks } from '../../linux/socket.js';
import type { TraceFile } from '../../trace/trace-files.js';
import { tracedLinks } from '../../trace/trace-writer.js';
import type { EngineSetup, Shortfalls } from '../engine.js';
import { captureFiles } from './capture-files.js';
import type { CaptureOrder } from './capture-thread.js';
import type { DelayedPort, DelayOrder } from './delay-thread.js';
import { cloudDevice, FIRST_ADAPTER_IFINDEX, FIRST_WIRING_IFINDEX } from './ifindexes.js';
import type { Junction } from './kernel-link.js';
import type { Site } from './site.js';
import { replay } from './socket-records.js';
import { NO_BACKLOG, Thread } from './thread.js';
import type { TrafficOrder, TrafficReport } from './traffic-thread.js';
import type { Wiring } from './wiring.js';

interface DelayLine {
  readonly fd: number;
  readonly junctions: ReadonlyMap<number, Junction>;
}

/** The work that stays off the agents' thread: capture, and if needed traffic and the delay line. */
export class Threads {
  readonly warnings: string[] = [];
  /** The first has every frame. */
  traceFiles: readonly TraceFile[] = [];
  private readonly capture = new Thread<CaptureOrder>('./capture-thread.js');
  private readonly traffic: Thread<TrafficOrder, TrafficReport> | undefined;
  private delay: Thread<DelayOrder> | undefined;
  private delayLine: DelayLine | undefined;

  constructor(
    private readonly setup: EngineSetup,
    private readonly descriptors: Descriptors,
  ) {
    const { plan, isOpenEnded } = setup;
    if (isOpenEnded || plan.timeline.some(({ action }) => ['join', 'send'].includes(action.type))) {
      this.traffic = new Thread('./traffic-thread.js', (report) => this.accept(report));
    }
  }

  get failure(): Error | undefined {
    return this.all().find((thread) => thread.failure)?.failure;
  }

  /** For a wiring that has a delay line. */
  startDelayLine(): void {
    this.delay = new Thread('./delay-thread.js');
  }

  /** Returns when every thread is at its sockets. */
  async attach({
    sites,
    cloudSite,
    delaySite,
    delayLineJunctions: junctions,
  }: Wiring): Promise<void> {
    const { plan } = this.setup;
    const files = captureFiles(this.setup, this.descriptors);
    this.traceFiles = files;
    const links = tracedLinks(plan);
    const tap = (node: PlannedNode): CaptureOrder['taps'][number] => ({
      fd: this.openTap(itemAt(sites, node.index), 'outgoing'),
      links: node.interfaces.map((end) => end.link).filter((link) => link < links.length),
    });
    const taps = await mapPaced(plan.nodes, tap, this.setup.cutOff);
    this.capture.order({ files, links, taps, cloud: cloudSite && this.tapCloud(cloudSite) });
    this.traffic?.order({ type: 'prepare', plan, namespaces: sites.map((site) => site.namespace) });
    if (delaySite) {
      const ours = [...when(LOAD.ifindex, '>=', FIRST_WIRING_IFINDEX, KEEP), ...IGNORE];
      const fd = this.openTap(delaySite, 'incoming', ours);
      if (cloudSite) enableMarks(fd);
      this.delayLine = { fd, junctions };
      this.orderDelays([...junctions.keys()]);
    }
    await Promise.all(this.all().map((thread) => thread.untilReady()));
  }

  orderTraffic(order: TrafficOrder): void {
    this.traffic?.order(order);
  }

  updateImpairment(link: number): void {
    this.orderDelays([link]);
  }

  /** Capture ends last, so that it has everything that the others sent. */
  async finish(): Promise<Shortfalls> {
    const traffic = (await this.traffic?.finish()) ?? NO_BACKLOG;
    const delay = (await this.delay?.finish()) ?? NO_BACKLOG;
    if (delay.drops > 0) {
      this.warnings.push(
        `the delay line lost ${delay.drops} frames: their rate is beyond this machine`,
      );
    }
    return {
      captureDrops: (await this.capture.finish()).drops,
      socketDrops: traffic.drops + delay.drops,
      strains: [
        // What a receiver's socket drops has no effect on the network.
        { part: 'the sources', stalls: traffic.stalls, drops: 0 },
        { part: 'the delay line', stalls: delay.stalls, drops: delay.drops },
      ],
    };
  }

  async terminate(): Promise<void> {
    await Promise.all(this.all().map((thread) => thread.terminate()));
  }

  private accept(report: TrafficReport): void {
    if (report.type === 'descriptors') for (const fd of report.fds) this.descriptors.own(fd);
    else if (report.type === 'warning') this.warnings.push(report.text);
    else replay(report, this.setup.evidence);
  }

  private orderDelays(links: readonly number[]): void {
    if (!this.delayLine) return;
    const { fd, junctions } = this.delayLine;
    const ports = links.flatMap((link): DelayedPort[] => {
      const ifindexes = junctions.get(link)?.ports ?? [];
      return ifindexes.map((ifindex, position) => ({
        ...itemAt(this.setup.network.link(link).values, position),
        ifindex,
        keepsMarks: itemAt(this.setup.plan.links, link).kind === 'atm',
        others: ifindexes.filter((other) => other !== ifindex),
      }));
    });
    this.delay?.order({ fd, seed: this.setup.plan.seed, ports });
  }

  private tapCloud(site: Site): CaptureOrder['cloud'] {
    const { plan } = this.setup;
    const linksOnly = [...when(LOAD.ifindex, '>=', FIRST_ADAPTER_IFINDEX, IGNORE), ...KEEP];
    const fd = this.openTap(site, 'outgoing', linksOnly);
    enableMarks(fd);
    const ports = plan.nodes
      .flatMap(({ atm }) => atm?.ports ?? [])
      .map((end) => {
        const isFirstEnd = itemAt(plan.links, end.link).ends[0] === end;
        return [cloudDevice(plan, end).ifindex, { link: end.link, isFirstEnd }] as const;
      });
    return { fd, ports: new Map(ports) };
  }

  private openTap(site: Site, direction: 'outgoing' | 'incoming', filter?: Program): number {
    return this.descriptors.ownSlowToClose(site.enter(() => openPacketSocket(direction, filter)));
  }

  private all(): Pick<Thread<unknown>, 'failure' | 'untilReady' | 'terminate'>[] {
    return [this.capture, this.traffic, this.delay].filter((thread) => !!thread);
  }
}
