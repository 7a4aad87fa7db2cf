/** Least-cost ways between the switches of an ATM cloud, as links and switches fail and return. */
import { type AtmAddress, withSelector } from '../../agents/core/cells.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedLink } from './plan.js';
import { PathFinder, type Paths, UNREACHABLE } from './shortest-paths.js';

export class CloudRoutes {
  private readonly finder: PathFinder;
  /** Each end system's one link. */
  private readonly accessLinks = new Map<AtmAddress, PlannedLink>();
  private readonly paths = new Map<PlannedLink, Paths>();

  /** The cloud is searched as a network whose routers are its switches. */
  constructor(plan: Pick<Plan, 'nodes' | 'links'>) {
    const numbered = (end: PlannedInterface): PlannedInterface => ({
      ...end,
      address: end.node + 1,
    });
    const links = plan.links.map((link) => ({ ...link, ends: link.ends.map(numbered) }));
    const nodes = plan.nodes.map((node) => ({
      ...node,
      kind: node.kind === 'atm-switch' ? ('router' as const) : ('host' as const),
      interfaces: node.atm?.ports.map(numbered) ?? [],
    }));
    this.finder = new PathFinder({ nodes, links });
    for (const { kind, atm } of plan.nodes) {
      if (!atm || kind === 'atm-switch') continue;
      this.accessLinks.set(atm.address, itemAt(links, itemAt(atm.ports, 0).link));
    }
  }

  setLinkUp(link: number, up: boolean): void {
    this.finder.isLinkUp[link] = up;
    this.paths.clear();
  }

  setNodeUp(node: number, up: boolean): void {
    this.finder.isNodeUp[node] = up;
    this.paths.clear();
  }

  setCost(end: PlannedInterface, cost: number): void {
    this.finder.setCost(end, cost);
    this.paths.clear();
  }

  /** The port of this switch that leads to an end system. */
  lookup(node: number, destination: AtmAddress): number | undefined {
    const link = this.accessLinks.get(withSelector(destination, 0));
    if (!link) return undefined;
    const paths = this.paths.get(link) ?? this.finder.pathsTo({ prefix: link.subnet, link });
    this.paths.set(link, paths);
    return paths.metrics[node] === UNREACHABLE ? undefined : paths.interfaceIndexes[node];
  }
}
