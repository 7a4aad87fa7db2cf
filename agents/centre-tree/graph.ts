/** The network as the adverts tell of it, and paths by unreserved bandwidth (2.4). */
import type { Address } from '../core/address.js';
import { Heap } from '../core/heap.js';
import type { Advert, AdvertisedLink, Route } from './messages.js';

export const NO_LINK: Address = 0;

/** A link that is full counts as this many of itself, so it is taken only for want of another. */
const FULL_LINK_FACTOR = 1000;

export interface Reached {
  readonly router: Address;
  readonly distance: number;
  readonly via: { readonly from: Reached; readonly link: Address } | undefined;
}

/** A link's cost, over the share of its reservable bandwidth that is left. */
export function metricOf({ cost, reservable, unreserved }: AdvertisedLink, needed = 0): number {
  if (unreserved === 0 || unreserved < needed) return cost * FULL_LINK_FACTOR;
  return cost * Math.min(reservable / unreserved, FULL_LINK_FACTOR);
}

export class Graph {
  constructor(private readonly adverts: ReadonlyMap<Address, Advert>) {}

  linkAt(router: Address, link: Address): AdvertisedLink | undefined {
    return this.adverts.get(router)?.links.find((each) => each.link === link);
  }

  /** Dijkstra's algorithm, for a flow of `needed` bytes a second. */
  pathsFrom(root: Address, needed = 0): Map<Address, Reached> {
    const reached = new Map<Address, Reached>();
    const candidates = new Heap<Reached>(isNearer);
    candidates.push({ router: root, distance: 0, via: undefined });
    for (let from = candidates.pop(); from; from = candidates.pop()) {
      if (reached.has(from.router)) continue;
      reached.set(from.router, from);
      for (const out of this.adverts.get(from.router)?.links ?? []) {
        const distance = from.distance + metricOf(out, needed);
        for (const router of out.neighbours) {
          if (reached.has(router) || !this.hears(router, from.router, out.link)) continue;
          candidates.push({ router, distance, via: { from, link: out.link } });
        }
      }
    }
    return reached;
  }

  routeToRouter(from: Address, to: Address, needed = 0): Route | undefined {
    const end = this.pathsFrom(from, needed).get(to);
    return end && routeOf(end, NO_LINK);
  }

  /** It ends with whichever of the link's routers is the cheapest way onto it. */
  routeToLink(from: Address, link: Address, needed: number): Route | undefined {
    let best: { end: Reached; distance: number } | undefined;
    for (const end of this.pathsFrom(from, needed).values()) {
      const last = this.linkAt(end.router, link);
      const distance = last ? end.distance + metricOf(last, needed) : Infinity;
      if (distance < (best?.distance ?? Infinity)) best = { end, distance };
    }
    return best && routeOf(best.end, link);
  }

  isIntact(route: Route): boolean {
    return route.every(({ router, link }, index) => {
      const next = route[index + 1]?.router;
      if (next === undefined) return link === NO_LINK || this.linkAt(router, link) !== undefined;
      return this.hears(router, next, link) && this.hears(next, router, link);
    });
  }

  /** Whether some link of the route has more than two routers. */
  crossesLan(route: Route): boolean {
    return route.some(
      ({ router, link }) => (this.linkAt(router, link)?.neighbours.length ?? 0) > 1,
    );
  }

  private hears(router: Address, neighbour: Address, link: Address): boolean {
    return this.linkAt(router, link)?.neighbours.includes(neighbour) ?? false;
  }
}

function isNearer(a: Reached, b: Reached): boolean {
  return a.distance < b.distance || (a.distance === b.distance && a.router < b.router);
}

function routeOf(end: Reached, lastLink: Address): Route {
  const hops = [{ router: end.router, link: lastLink }];
  for (let { via } = end; via; via = via.from.via) {
    hops.push({ router: via.from.router, link: via.link });
  }
  return hops.reverse();
}
