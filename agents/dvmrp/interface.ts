/** One interface: its Probes, and the neighbours that they find (3.2). */
import { type Address, formatAddress, networkOf, type Prefix } from '../core/address.js';
import type { NetworkInterface, Timer } from '../core/ports.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import type { NeighbourEvent } from './events.js';
import {
  ALL_DVMRP_ROUTERS,
  CAPABILITY,
  DVMRP_PROTOCOL,
  encodeDvmrp,
  type Message,
  type Probe,
} from './messages.js';
import { Reporter } from './reporter.js';
import type { Router } from './router.js';

export interface Neighbour {
  readonly iface: DvmrpInterface;
  readonly address: Address;
  generationId: number;
  readonly firstHeardMs: number;
  readonly timeout: Timer;
  takesMasks: boolean;
  /** Its Probes have listed this router. A restart does not end that. */
  isTwoWay: boolean;
  /** It has been sent the whole table since it last started. */
  isGreeted: boolean;
  /** Until then, a Probe that does not list this router leaves it two-way. */
  graceEndMs: number;
  hasReported: boolean;
}

/** 3.2.1: the first three must be set, whatever the router can do. */
const CAPABILITIES =
  CAPABILITY.prune | CAPABILITY['generation-id'] | CAPABILITY.mtrace | CAPABILITY.netmask;

/** 3.2.2 suggests the time of day. Whole seconds would hide a quick restart. */
const GENERATION_TICK_MS = 100;

/** The neighbours that appear within this time of a triggered Probe share the next one. */
const TRIGGERED_PROBE_GAP_MS = 10;

export class DvmrpInterface {
  readonly neighbours = new Map<Address, Neighbour>();
  readonly network: Prefix;
  readonly reporter: Reporter;
  generationId = 0;
  private readonly probeTimer: Timer;
  /** When the latest triggered Probe left, or will leave. */
  private triggeredMs = Number.NEGATIVE_INFINITY;

  constructor(
    readonly router: Router,
    readonly link: NetworkInterface,
  ) {
    const { address, prefixLength: length } = link;
    this.network = { address: networkOf(address, length), length };
    this.reporter = new Reporter(this);
    this.probeTimer = router.timer('probe', () => this.probe());
  }

  get isRunning(): boolean {
    return this.probeTimer.running;
  }

  /** 3.7.1. */
  start(): void {
    const ticks = Math.floor(this.router.nowMs() / GENERATION_TICK_MS) >>> 0;
    this.generationId = Math.max(ticks, this.generationId + 1) >>> 0;
    this.probe();
    this.reporter.start();
  }

  stop(): void {
    this.probeTimer.stop();
    this.reporter.stop();
    for (const neighbour of this.neighbours.values()) this.remove(neighbour, 'neighbour-down');
  }

  receiveProbe(address: Address, probe: Probe): void {
    const { settings, routes } = this.router;
    const nowMs = this.router.nowMs();
    const listsUs = probe.neighbours.includes(this.link.address);
    const known = this.neighbours.get(address);
    if (known && known.generationId !== probe.generationId) {
      this.noteRestart(known, probe.generationId);
    } else if (known?.isTwoWay && !listsUs && nowMs >= known.graceEndMs) {
      this.remove(known, 'neighbour-one-way');
    }

    const neighbour = this.neighbours.get(address) ?? this.add(address, probe.generationId);
    neighbour.timeout.start(settings.neighbourTimeoutMs);
    neighbour.takesMasks = (probe.capabilities & CAPABILITY.netmask) !== 0;
    if (!listsUs || neighbour.isGreeted) return;
    neighbour.isTwoWay = true;
    neighbour.isGreeted = true;
    // This Probe may have overtaken an earlier one.
    neighbour.graceEndMs = nowMs + settings.probeIntervalMs;
    this.record(neighbour, 'neighbour-up');
    this.reporter.greet(neighbour);
    routes.reviewAll();
  }

  /** To all the link's routers, unless one is named on a LAN (3.7). Gives the message's length. */
  send(message: Message, neighbour?: Neighbour): number {
    const nextHop = this.link.medium === 'broadcast' ? neighbour?.address : undefined;
    const payload = encodeDvmrp(message);
    this.router.ports.packets.send({
      interfaceIndex: this.link.index,
      nextHop,
      destination: nextHop ?? ALL_DVMRP_ROUTERS,
      protocol: DVMRP_PROTOCOL,
      ttl: 1,
      tos: CONTROL_TOS,
      payload,
    });
    return payload.length;
  }

  private probe(): void {
    const { generationId } = this;
    const neighbours = [...this.neighbours.keys()];
    this.send({ type: 'probe', capabilities: CAPABILITIES, generationId, neighbours });
    this.probeTimer.start(this.router.settings.probeIntervalMs);
  }

  private triggerProbe(): void {
    const nowMs = this.router.nowMs();
    if (this.triggeredMs <= nowMs) {
      this.triggeredMs = Math.max(nowMs, this.triggeredMs + TRIGGERED_PROBE_GAP_MS);
    }
    if (this.triggeredMs === nowMs) this.probe();
    else this.probeTimer.start(this.triggeredMs - nowMs);
  }

  private add(address: Address, generationId: number): Neighbour {
    const neighbour: Neighbour = {
      iface: this,
      address,
      generationId,
      firstHeardMs: this.router.nowMs(),
      timeout: this.router.timer('neighbour', () => this.remove(neighbour, 'neighbour-down')),
      takesMasks: false,
      isTwoWay: false,
      isGreeted: false,
      graceEndMs: Number.NEGATIVE_INFINITY,
      hasReported: false,
    };
    this.neighbours.set(address, neighbour);
    this.triggerProbe();
    return neighbour;
  }

  /** 3.2.2: its routes stay. The table waits until it lists this router, or it would be discarded. */
  private noteRestart(neighbour: Neighbour, generationId: number): void {
    const { router } = this;
    neighbour.generationId = generationId;
    neighbour.isGreeted = false;
    neighbour.graceEndMs = router.nowMs() + router.settings.neighbourTimeoutMs;
    this.record(neighbour, 'neighbour-restarted');
    this.triggerProbe();
    router.prunes.flush(neighbour);
    router.reviewFlows();
  }

  /** 3.2.4. */
  private remove(neighbour: Neighbour, type: NeighbourEvent['type']): void {
    neighbour.timeout.stop();
    this.neighbours.delete(neighbour.address);
    this.record(neighbour, type);
    this.router.routes.forget(neighbour);
  }

  private record({ address }: Neighbour, type: NeighbourEvent['type']): void {
    const neighbour = formatAddress(address);
    this.router.ports.events.emit({ type, interface: this.link.name, neighbour });
  }
}
