/** DVMRP's own routes to source networks (3.4). It never reads the unicast ones. */
import { type Address, formatPrefix, networkOf, type Prefix } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { Refusal } from './events.js';
import { HOST_MASK_LENGTH } from './formats/mask.js';
import { INFINITY, type ReportedRoute } from './formats/report.js';
import type { DvmrpInterface, Neighbour } from './interface.js';
import { Route } from './route.js';
import type { Router } from './router.js';

export class RouteTable {
  lastChangeMs = Number.NEGATIVE_INFINITY;
  private readonly routes = new Map<number, Route>();
  private readonly expiryTimer: Timer;

  constructor(private readonly router: Router) {
    this.expiryTimer = router.timer('route expiry', () => this.expire());
  }

  get(network: Prefix): Route | undefined {
    return this.routes.get(keyOf(network));
  }

  /** The longest match. One in hold-down hides the shorter ones. */
  lookup(source: Address): Route | undefined {
    for (let length = HOST_MASK_LENGTH; length >= 0; length--) {
      const route = this.get({ address: networkOf(source, length), length });
      if (route && route.state !== 'unreachable') return route;
    }
    return undefined;
  }

  known(): Route[] {
    return [...this.routes.values()].filter(({ state }) => state !== 'unreachable');
  }

  reported(): Route[] {
    return this.known().filter(({ isReportable }) => isReportable);
  }

  attachedTo(network: Prefix): DvmrpInterface[] {
    const key = keyOf(network);
    return this.router.interfaces.filter((each) => each.isRunning && keyOf(each.network) === key);
  }

  /** 3.4.6. A route with an illegal metric is passed over, but not the rest. */
  receive(neighbour: Neighbour, reported: readonly ReportedRoute[]): Refusal | undefined {
    let refusal: Refusal | undefined;
    neighbour.hasReported = true;
    for (const { network, metric } of reported) {
      const { address, length } = network;
      if (metric === 0 || metric >= 2 * INFINITY) {
        refusal = { reason: 'bad-metric', detail: `${metric} for ${formatPrefix(network)}` };
      } else if (metric === INFINITY) {
        this.get({ address: networkOf(address, length), length })?.hear(neighbour, metric);
      } else {
        this.open({ address: networkOf(address, length), length }).hear(neighbour, metric);
      }
    }
    if (!this.expiryTimer.running) this.expiryTimer.start(this.router.settings.routeExpiryMs);
    return refusal;
  }

  forget(neighbour: Neighbour): void {
    for (const route of this.routes.values()) route.hear(neighbour, INFINITY);
  }

  /** An interface, its metric or one of its neighbours has changed. */
  reviewAll(): void {
    for (const { isRunning, network } of this.router.interfaces) if (isRunning) this.open(network);
    for (const route of this.routes.values()) route.review();
    this.router.reviewFlows();
  }

  noteChange(): void {
    this.lastChangeMs = this.router.nowMs();
    this.router.reviewFlows();
  }

  remove({ network }: Route): void {
    this.routes.delete(keyOf(network));
  }

  private open(network: Prefix): Route {
    const route = this.get(network) ?? new Route(this.router, network);
    this.routes.set(keyOf(network), route);
    return route;
  }

  /** One timer serves every route: it is due when the oldest Report is. */
  private expire(): void {
    const limitMs = this.router.nowMs() - this.router.settings.routeExpiryMs;
    let oldestMs = Infinity;
    for (const route of this.routes.values()) {
      oldestMs = Math.min(oldestMs, route.expireUpTo(limitMs));
    }
    if (oldestMs < Infinity) this.expiryTimer.start(Math.ceil(oldestMs - limitMs));
  }
}

function keyOf({ address, length }: Prefix): number {
  return address * (HOST_MASK_LENGTH + 1) + length;
}
