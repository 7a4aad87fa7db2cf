/** A router's part in a match (3.1). It keeps no state: all is in the probe. */
import { type Graph, metricOf, NO_LINK } from './graph.js';
import type { Body, Route } from './messages.js';
import type { Router } from './router.js';

/** A probe's cost is in hundredths, since a metric is seldom whole. */
const COST_SCALE = 100;

export class Probes {
  constructor(
    private readonly router: Router,
    private readonly graph: Graph,
  ) {}

  lead({ scheduler, match, partner: target, bothWays }: Body<'match'>): void {
    const blank = { next: this.router.id, cost: 0, route: [], firstCost: 0, firstRoute: [] };
    this.receiveProbe({ scheduler, match, target, bothWays, ...blank });
  }

  receiveProbe(probe: Body<'probe'>): void {
    const { id } = this.router;
    // While routers disagree about the network, a probe may come round. The match is called again.
    if (probe.next !== id || probe.route.some(({ router }) => router === id)) return;
    if (probe.target === id) {
      this.arrive(probe, [...probe.route, { router: id, link: NO_LINK }]);
      return;
    }
    const [hop, next] = this.graph.routeToRouter(id, probe.target) ?? [];
    const out = hop && this.graph.linkAt(id, hop.link);
    if (!hop || !next || !out) return;
    const cost = probe.cost + Math.round(COST_SCALE * metricOf(out));
    const body = { ...probe, next: next.router, cost, route: [...probe.route, hop] };
    this.router.sendOn(hop.link, { type: 'probe', body });
  }

  receiveEcho(echo: Body<'echo'>): void {
    const { route, hop } = echo;
    if (route[hop]?.router !== this.router.id) return;
    const previous = route[hop - 1];
    const body = { ...echo, hop: hop - 1 };
    if (previous) this.router.sendOn(previous.link, { type: 'echo', body });
    else this.report(echo, route);
  }

  private arrive(probe: Body<'probe'>, route: Route): void {
    const { scheduler, match, cost, firstCost, firstRoute } = probe;
    if (!probe.bothWays) {
      this.receiveEcho({ scheduler, match, hop: route.length - 1, route });
    } else if (firstRoute.length > 0) {
      this.report(probe, cost < firstCost ? route : firstRoute);
    } else {
      const target = route[0]?.router ?? this.router.id;
      const first = { firstCost: cost, firstRoute: route };
      this.receiveProbe({ ...probe, target, cost: 0, route: [], ...first });
    }
  }

  /** Of two routers in the middle, the later wins. */
  private report({ scheduler, match }: Body<'probe' | 'echo'>, route: Route): void {
    const winner = route[Math.floor(route.length / 2)]?.router ?? this.router.id;
    this.router.sendTo(scheduler, { type: 'winner', body: { scheduler, match, winner } });
  }
}
