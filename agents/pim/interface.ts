/** Hellos, neighbours and the DR of one interface (RFC 7761 4.3). */

import { type Address, formatAddress } from '../core/address.js';
import type { NetworkInterface, Timer } from '../core/ports.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import type { Hello, LanPruneDelay } from './formats/hello.js';
import {
  ALL_PIM_ROUTERS,
  encodePim,
  HOLD_FOREVER,
  PIM_PROTOCOL,
  type PimMessage,
} from './messages.js';
import type { Router } from './router.js';
import { holdTimeSeconds } from './settings.js';
import type { Upstream } from './upstream.js';

/** RFC 7761 4.11: what holds on a LAN where some router sends no LAN Prune Delay option. */
const PROPAGATION_DELAY_DEFAULT_MS = 500;
const OVERRIDE_INTERVAL_DEFAULT_MS = 2500;

export interface Neighbour {
  readonly iface: PimInterface;
  readonly address: Address;
  readonly livenessTimer: Timer;
  /** The upstream machines that send it Joins. */
  readonly joiners: Set<Upstream>;
  /** The latest that it sent. */
  hello: Hello;
}

export class PimInterface {
  readonly neighbours = new Map<Address, Neighbour>();
  dr: Address;

  private readonly secondaryOwners = new Map<Address, Neighbour>();
  private readonly helloTimer: Timer;
  /** Runs while some neighbour may not have heard of this router. */
  private readonly answerTimer: Timer;
  private readonly triggeredHelloTimer: Timer;
  private generationId = 0;

  constructor(
    private readonly router: Router,
    readonly link: NetworkInterface,
  ) {
    this.dr = link.address;
    this.helloTimer = router.timer('Hello Timer', () => this.sendPeriodicHello());
    this.answerTimer = router.timer('answering Hello', () => this.sendHello());
    this.triggeredHelloTimer = router.timer('triggered Hello', () => this.sendHello());
  }

  get iAmDr(): boolean {
    return this.link.up && this.dr === this.link.address;
  }

  iAmDrWithout(excluded: Neighbour): boolean {
    const others = [...this.neighbours.values()].filter((other) => other !== excluded);
    return this.drAmong(others) === this.link.address;
  }

  /** The first Hello goes at once, which is within the random delay of RFC 7761 4.3.1. */
  start(): void {
    this.generationId = this.router.ports.random.uint32();
    this.sendPeriodicHello();
  }

  stop(): void {
    this.helloTimer.stop();
    this.answerTimer.stop();
    this.triggeredHelloTimer.stop();
    for (const neighbour of this.neighbours.values()) this.remove(neighbour);
  }

  /** RFC 7761 4.3.1: a neighbour discards our messages until it has heard our Hello. */
  send(message: PimMessage): void {
    if (!this.link.up) return;
    if (this.answerTimer.running) this.sendHello();
    this.router.ports.packets.send({
      interfaceIndex: this.link.index,
      destination: ALL_PIM_ROUTERS,
      protocol: PIM_PROTOCOL,
      ttl: 1,
      tos: CONTROL_TOS,
      payload: encodePim(message),
    });
  }

  /** Gives the neighbour if it is new or has restarted. */
  receiveHello(address: Address, hello: Hello): Neighbour | undefined {
    const known = this.neighbours.get(address);
    const holdSeconds =
      hello.holdTimeSeconds ?? holdTimeSeconds(this.router.settings.helloPeriodMs);
    if (holdSeconds === 0) {
      if (known) this.remove(known);
      return undefined;
    }
    const neighbour = known ?? this.add(address, hello);
    const hasRestarted = neighbour.hello.generationId !== hello.generationId;
    this.replaceHello(neighbour, hello);
    if (holdSeconds === HOLD_FOREVER) neighbour.livenessTimer.stop();
    else neighbour.livenessTimer.start(holdSeconds * 1000);
    if (!known || hasRestarted) this.greet();
    if (hasRestarted) {
      this.report('neighbour-restarted', neighbour);
      this.router.neighbourLostState(neighbour);
    }
    this.electDr();
    return !known || hasRestarted ? neighbour : undefined;
  }

  /** NBR(I, A) of RFC 7761 4.1.5. */
  neighbourWith(address: Address): Neighbour | undefined {
    return this.neighbours.get(address) ?? this.secondaryOwners.get(address);
  }

  /** The Prune-Pending Timer's value: J/P_Override_Interval(I), or zero with no one to override. */
  prunePendingMs(): number {
    if (this.neighbours.size <= 1) return 0;
    const { propagationDelayMs, overrideIntervalMs } = this.effectiveDelays();
    return propagationDelayMs + overrideIntervalMs;
  }

  /** t_override of RFC 7761 4.11. */
  randomOverrideMs(): number {
    return this.router.ports.random.between(0, this.effectiveDelays().overrideIntervalMs);
  }

  /** t_suppressed of RFC 7761 4.11. We never offer tracking, so suppression is always on. */
  randomSuppressionMs(): number {
    return this.router.ports.random.between(1.1, 1.4) * this.router.settings.joinPrunePeriodMs;
  }

  private sendPeriodicHello(): void {
    this.sendHello();
    this.helloTimer.start(this.router.settings.helloPeriodMs);
  }

  private sendHello(): void {
    const { helloPeriodMs, propagationDelayMs, overrideIntervalMs, drPriority } =
      this.router.settings;
    this.answerTimer.stop();
    this.send({
      type: 'hello',
      holdTimeSeconds: holdTimeSeconds(helloPeriodMs),
      lanPruneDelay: { trackingSupport: false, propagationDelayMs, overrideIntervalMs },
      drPriority,
      generationId: this.generationId,
    });
  }

  /** One Hello at once, so that a new router can join, and the randomised one of RFC 7761 4.3.1. */
  private greet(): void {
    const { ports, settings } = this.router;
    if (!this.answerTimer.running) this.answerTimer.start(0);
    if (this.triggeredHelloTimer.running) return;
    this.triggeredHelloTimer.start(ports.random.between(0, settings.triggeredHelloDelayMs));
  }

  private add(address: Address, hello: Hello): Neighbour {
    const livenessTimer = this.router.timer('Neighbor Liveness Timer', () =>
      this.remove(neighbour),
    );
    const neighbour: Neighbour = { iface: this, address, livenessTimer, joiners: new Set(), hello };
    this.neighbours.set(address, neighbour);
    this.report('neighbour-up', neighbour);
    this.router.reviewAll();
    return neighbour;
  }

  private remove(neighbour: Neighbour): void {
    neighbour.livenessTimer.stop();
    this.neighbours.delete(neighbour.address);
    this.replaceHello(neighbour, { type: 'hello' });
    this.report('neighbour-down', neighbour);
    this.router.neighbourLostState(neighbour);
    this.electDr();
  }

  /** RFC 7761 4.3.4: the latest claim to a secondary address stands. */
  private replaceHello(neighbour: Neighbour, hello: Hello): void {
    const before = neighbour.hello.secondaryAddresses ?? [];
    const after = hello.secondaryAddresses ?? [];
    const isOwned = (address: Address) => this.secondaryOwners.get(address) === neighbour;
    if (before.length !== after.length || !after.every(isOwned)) this.router.reviewAll();
    for (const address of before.filter(isOwned)) this.secondaryOwners.delete(address);
    for (const address of after) this.secondaryOwners.set(address, neighbour);
    neighbour.hello = hello;
  }

  /** RFC 7761 4.3.2. */
  private drAmong(others: readonly Neighbour[]): Address {
    const byPriority = others.every(({ hello }) => hello.drPriority !== undefined);
    let dr = this.link.address;
    let drPriority = this.router.settings.drPriority;
    for (const { address, hello } of others) {
      const priority = hello.drPriority ?? 0;
      const isBetter = byPriority && priority !== drPriority ? priority > drPriority : address > dr;
      if (!isBetter) continue;
      dr = address;
      drPriority = priority;
    }
    return dr;
  }

  private electDr(): void {
    const dr = this.drAmong([...this.neighbours.values()]);
    if (dr === this.dr) return;
    this.dr = dr;
    const { events } = this.router.ports;
    events.emit({ type: 'dr-elected', interface: this.link.name, dr: formatAddress(dr) });
    this.router.reviewAll();
  }

  /** RFC 7761 4.3.3: the largest that any router advertises, provided that all of them do. */
  private effectiveDelays(): Omit<LanPruneDelay, 'trackingSupport'> {
    let { propagationDelayMs, overrideIntervalMs } = this.router.settings;
    for (const { hello } of this.neighbours.values()) {
      if (!hello.lanPruneDelay) {
        return {
          propagationDelayMs: PROPAGATION_DELAY_DEFAULT_MS,
          overrideIntervalMs: OVERRIDE_INTERVAL_DEFAULT_MS,
        };
      }
      propagationDelayMs = Math.max(propagationDelayMs, hello.lanPruneDelay.propagationDelayMs);
      overrideIntervalMs = Math.max(overrideIntervalMs, hello.lanPruneDelay.overrideIntervalMs);
    }
    return { propagationDelayMs, overrideIntervalMs };
  }

  private report(type: `neighbour-${'up' | 'restarted' | 'down'}`, { address }: Neighbour): void {
    const neighbour = formatAddress(address);
    this.router.ports.events.emit({ type, interface: this.link.name, neighbour });
  }
}
