/** Sends one interface's Route Reports (3.4.5). */
import { IPV4_HEADER_BYTES } from '../core/ipv4.js';
import type { Timer } from '../core/ports.js';
import { packRoutes } from './formats/report.js';
import type { DvmrpInterface, Neighbour } from './interface.js';
import { HEADER_BYTES } from './messages.js';
import type { Route } from './route.js';

/** 3.7. */
const MAX_PACKET_BYTES = 576;

/** Between flash updates to a new neighbour, so that routes do not take seconds for each hop. */
const GREETING_GAP_MS = 5;

const NEVER = Number.NEGATIVE_INFINITY;

export class Reporter {
  private readonly periodicTimer: Timer;
  private readonly flashTimer: Timer;
  private readonly changed = new Set<Route>();
  /** The Reports that this interval has yet to send. */
  private due: Route[][] = [];
  private spacingMs = 0;
  private lastFlashMs = NEVER;
  private lastGreetingMs = NEVER;
  private lineFreeMs = NEVER;

  constructor(private readonly iface: DvmrpInterface) {
    this.periodicTimer = iface.router.timer('route report', () => this.sendPeriodic());
    this.flashTimer = iface.router.timer('flash update', () => this.sendFlash());
  }

  /** Whether the neighbours had been told of every change by then, if the link lost none. */
  wasDoneBy(timeMs: number): boolean {
    const { router, link } = this.iface;
    const { maxDelayMs } = router.ports.trafficControl.line(link.index);
    return this.changed.size === 0 && this.lineFreeMs + maxDelayMs <= timeMs;
  }

  start(): void {
    const { ports, settings } = this.iface.router;
    this.periodicTimer.start(ports.random.between(0.5, 1) * settings.reportIntervalMs);
  }

  stop(): void {
    this.periodicTimer.stop();
    this.flashTimer.stop();
    this.changed.clear();
    this.due = [];
  }

  /** A neighbour that has just become two-way, or restarted, gets the whole table. */
  greet(neighbour: Neighbour): void {
    const { router } = this.iface;
    this.lastGreetingMs = router.nowMs();
    this.sendNews(router.routes.reported(), neighbour);
    if (this.changed.size > 0) this.scheduleFlash();
  }

  routeChanged(route: Route): void {
    if (!this.hasListeners) return;
    this.changed.add(route);
    if (!this.flashTimer.running) this.scheduleFlash();
  }

  private get hasListeners(): boolean {
    return [...this.iface.neighbours.values()].some(({ isTwoWay }) => isTwoWay);
  }

  private scheduleFlash(): void {
    const { router, link } = this.iface;
    const { flashIntervalMs } = router.settings;
    const isGreeting = router.nowMs() < this.lastGreetingMs + flashIntervalMs;
    const gapMs = isGreeting ? Math.min(GREETING_GAP_MS, flashIntervalMs) : flashIntervalMs;
    // Reports have no sequence numbers, so one that overtook the last would be undone by it.
    const { minDelayMs, maxDelayMs } = router.ports.trafficControl.line(link.index);
    const lastNewsMs = Math.max(this.lastFlashMs, this.lastGreetingMs);
    const inOrderMs = lastNewsMs + Math.min(maxDelayMs - minDelayMs, flashIntervalMs);
    const dueMs = Math.max(this.lastFlashMs + gapMs, inOrderMs);
    this.flashTimer.start(Math.max(0, dueMs - router.nowMs()));
  }

  private sendFlash(): void {
    this.lastFlashMs = this.iface.router.nowMs();
    if (this.hasListeners) this.sendNews(this.changed);
    this.changed.clear();
  }

  private sendNews(routes: Iterable<Route>, neighbour?: Neighbour): void {
    const { router, link } = this.iface;
    const { bitsPerSecond = Infinity } = router.ports.trafficControl.line(link.index);
    for (const part of this.pack(routes)) {
      const bits = 8 * (IPV4_HEADER_BYTES + this.send(part, neighbour));
      this.lineFreeMs = Math.max(this.lineFreeMs, router.nowMs()) + (1000 * bits) / bitsPerSecond;
    }
  }

  /** 3.4.2: a table that needs several Reports is spread over the interval. */
  private sendPeriodic(): void {
    const { routes, settings } = this.iface.router;
    if (this.due.length === 0) {
      this.due = this.hasListeners ? this.pack(routes.reported()) : [];
      this.spacingMs = settings.reportIntervalMs / Math.max(1, this.due.length);
    }
    const part = this.due.shift();
    if (part && this.hasListeners) this.send(part);
    this.periodicTimer.start(this.spacingMs);
  }

  private pack(routes: Iterable<Route>): Route[][] {
    const packetBytes = Math.min(this.iface.link.mtu, MAX_PACKET_BYTES);
    return packRoutes(routes, packetBytes - IPV4_HEADER_BYTES - HEADER_BYTES);
  }

  private send(part: readonly Route[], neighbour?: Neighbour): number {
    const { iface } = this;
    const routes = part.map((route) => {
      // A route may have been deleted and learnt afresh since its Report was planned.
      const current = iface.router.routes.get(route.network) ?? route;
      return { network: route.network, metric: current.metricOn(iface) };
    });
    return iface.send({ type: 'report', routes }, neighbour);
  }
}
