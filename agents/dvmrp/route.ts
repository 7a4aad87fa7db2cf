/** One source network: what each neighbour last said of it, and what follows (3.4.6 to 3.4.8). */
import { type Address, formatAddress, formatPrefix, type Prefix } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { RouteState } from './events.js';
import { INFINITY, SHORTEST_MASK_LENGTH } from './formats/report.js';
import type { DvmrpInterface, Neighbour } from './interface.js';
import type { Router } from './router.js';

export interface Way {
  readonly iface: DvmrpInterface;
  /** Absent for the interface's own network. */
  readonly neighbour: Neighbour | undefined;
  /** With the interface's own metric added. */
  readonly metric: number;
}

interface Heard {
  readonly metric: number;
  readonly atMs: number;
}

export class Route {
  /** The reverse path. There is none during hold-down. */
  way: Way | undefined;
  /** Infinity is not kept: it says the same as silence. */
  private readonly heard = new Map<Neighbour, Heard>();
  /** Those not heard since the way grew dearer: their metrics may rest on the same way. */
  private readonly outdated = new Set<Neighbour>();
  private held: { readonly lost: Way; readonly timer: Timer } | undefined;

  constructor(
    private readonly router: Router,
    readonly network: Prefix,
  ) {}

  get state(): RouteState {
    if (this.way) return 'active';
    return this.held ? 'hold-down' : 'unreachable';
  }

  get isReportable(): boolean {
    const { address, length } = this.network;
    return length >= SHORTEST_MASK_LENGTH || (address === 0 && length === 0);
  }

  get isEmpty(): boolean {
    return this.state === 'unreachable' && this.heard.size === 0;
  }

  /** 3.4.4: poison reverse. */
  metricOn(iface: DvmrpInterface): number {
    const { way } = this;
    if (!way) return INFINITY;
    return way.neighbour?.iface === iface ? way.metric + INFINITY : way.metric;
  }

  /** 3.4.6 B.3. */
  isDependent(neighbour: Neighbour): boolean {
    const isPoisoned = (this.heard.get(neighbour)?.metric ?? 0) > INFINITY;
    return isPoisoned && neighbour.isTwoWay && neighbour.iface !== this.way?.iface;
  }

  dependentsOn(iface: DvmrpInterface): Neighbour[] {
    return [...iface.neighbours.values()].filter((neighbour) => this.isDependent(neighbour));
  }

  /** 2.4: the lowest metric on the link, and then the lowest address. */
  isForwarderOn(iface: DvmrpInterface): boolean {
    const { way } = this;
    if (!way || way.iface === iface) return false;
    return [...iface.neighbours.values()].every((neighbour) => {
      const metric = this.heard.get(neighbour)?.metric ?? INFINITY;
      return (way.metric - metric || iface.link.address - neighbour.address) < 0;
    });
  }

  hear(neighbour: Neighbour, metric: number): void {
    const before = this.heard.get(neighbour)?.metric ?? INFINITY;
    if (metric === INFINITY) this.heard.delete(neighbour);
    else this.heard.set(neighbour, { metric, atMs: this.router.nowMs() });
    const wasOutdated = this.outdated.delete(neighbour);
    if (metric === before) {
      if (wasOutdated) this.review();
      return;
    }
    if (before > INFINITY && metric <= INFINITY) this.router.prunes.flush(neighbour, this);
    this.router.routes.noteChange();
    this.review();
  }

  /** 3.4.7. Gives the time of the oldest Report that still stands. */
  expireUpTo(timeMs: number): number {
    let oldestMs = Infinity;
    for (const [neighbour, { atMs }] of this.heard) {
      if (atMs <= timeMs) this.hear(neighbour, INFINITY);
      else oldestMs = Math.min(oldestMs, atMs);
    }
    return oldestMs;
  }

  review(): void {
    const { way, held } = this;
    const ways = this.ways();
    const present = way && ways.find((other) => isSameHop(other, way));
    if (held) {
      // 3.4.8. A network of the router's own cannot be an echo either.
      const isBack = ({ neighbour, metric }: Way): boolean =>
        !neighbour ||
        (neighbour.address === held.lost.neighbour?.address && metric === held.lost.metric);
      if (ways.some(isBack)) this.endHoldDown();
    } else if (way && !present) {
      this.holdDown(way);
    } else {
      // 3.4.6 B.1.a: a dearer way is kept, until a Report offers a better one.
      if (way && present && present.metric > way.metric) {
        for (const neighbour of this.heard.keys()) this.outdated.add(neighbour);
      }
      const best = ways.find(
        (each) => each === present || !each.neighbour || !this.outdated.has(each.neighbour),
      );
      if (best && (best !== present || best.metric !== way?.metric)) this.take(best);
    }
    if (this.isEmpty) this.router.routes.remove(this);
  }

  /** Best first. An attached network is reached directly, whatever that costs. */
  private ways(): Way[] {
    const attached = this.router.routes.attachedTo(this.network);
    const ways: Way[] = attached.map((iface) => {
      return { iface, neighbour: undefined, metric: Math.min(iface.link.cost, INFINITY) };
    });
    for (const [neighbour, heard] of this.heard) {
      const { iface, isTwoWay } = neighbour;
      const metric = heard.metric + iface.link.cost;
      if (isTwoWay && metric < INFINITY) ways.push({ iface, neighbour, metric });
    }
    const isLearnt = ({ neighbour }: Way): number => Number(neighbour !== undefined);
    const hop = ({ neighbour }: Way): Address => neighbour?.address ?? 0;
    return ways.sort((a, b) => isLearnt(a) - isLearnt(b) || a.metric - b.metric || hop(a) - hop(b));
  }

  private holdDown(lost: Way): void {
    const timer = this.router.timer('hold-down', () => this.endHoldDown());
    timer.start(this.router.settings.holdDownMs);
    this.held = { lost, timer };
    this.take(undefined);
  }

  private endHoldDown(): void {
    this.held?.timer.stop();
    this.held = undefined;
    this.take(this.ways()[0]);
    if (this.isEmpty) this.router.routes.remove(this);
  }

  private take(way: Way | undefined): void {
    const { router } = this;
    this.way = way;
    router.routes.noteChange();
    if (this.isReportable && this.state !== 'unreachable') {
      for (const { reporter } of router.interfaces) reporter.routeChanged(this);
    }
    router.ports.events.emit({
      type: 'route',
      network: formatPrefix(this.network),
      state: this.state,
      metric: way?.metric ?? INFINITY,
      interface: way?.iface.link.name,
      neighbour: way?.neighbour && formatAddress(way.neighbour.address),
    });
  }
}

function isSameHop(a: Way, b: Way): boolean {
  return a.iface === b.iface && a.neighbour === b.neighbour;
}
