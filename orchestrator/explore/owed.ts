/** Who must get each flow once all is quiet, and where it has no business. */
import { z } from 'zod';
import { isMulticast, isSourceSpecificGroup } from '../../agents/core/address.js';
import { isMember, type SourceFilter, wantsSource } from '../../agents/core/source-filter.js';
import {
  isPlainRouter,
  itemAt,
  type Plan,
  type PlannedFlow,
  type PlannedInterface,
  type PlannedLink,
  type PlannedNode,
} from '../lab/plan.js';
import { type Registry, registryOf } from '../plugins/registry.js';
import type { Aftermath } from './aftermath.js';

const OLDER_IGMP = z.object({ version: z.number().max(2) });

/** A link with one router and some hosts. */
export interface Leaf {
  readonly link: PlannedLink;
  readonly router: PlannedNode;
  readonly hosts: readonly PlannedNode[];
}

export class Owed {
  readonly leaves: readonly Leaf[];
  private readonly registry: Registry;

  constructor(
    private readonly plan: Plan,
    private readonly aftermath: Aftermath,
  ) {
    this.registry = registryOf(plan);
    this.leaves = plan.links.flatMap((link) => {
      const [router, ...others] = this.nodesOn(link).filter(({ kind }) => kind === 'router');
      const hosts = this.nodesOn(link).filter(({ kind }) => kind === 'host');
      return link.kind === 'ethernet' && router && others.length === 0
        ? { link, router, hosts }
        : [];
    });
  }

  receivers(flow: PlannedFlow): PlannedNode[] {
    if (!this.isCloudWhole()) return [];
    const { links, routers } = this.reachedBy(flow);
    const hostEnds = [...links]
      .flatMap(({ ends }) => ends)
      .filter(({ node }) => node !== flow.host && this.nodeOf(node).kind === 'host')
      .filter(({ node, link }) =>
        this.linksOf(this.nodeOf(node)).some(({ index }) => index === link),
      );
    const owedEnds = hostEnds.filter((end) => {
      if (!isMulticast(flow.destination)) return end.address === flow.destination;
      const link = itemAt(this.plan.links, end.link);
      if (!wantsSource(this.filterOf(end, flow), flow.source)) return false;
      if (isSourceSpecificGroup(flow.destination)) return !this.ignoresSources(link);
      // A router learns only the union of what a link's hosts want.
      const modes = link.ends.map((each) => this.filterOf(each, flow).mode);
      const namesSources = !this.ignoresSources(link) && !modes.includes('exclude');
      return namesSources || this.hasRendezvous(flow, routers);
    });
    return [...new Set(owedEnds.map(({ node }) => this.nodeOf(node)))];
  }

  /** A host that wants a flow on two links may well get it twice. */
  mayGetCopies({ interfaces }: PlannedNode, flow: PlannedFlow): boolean {
    return (
      interfaces.filter((end) => wantsSource(this.filterOf(end, flow), flow.source)).length > 1
    );
  }

  idleLeaves(flow: PlannedFlow): Leaf[] {
    if (!isMulticast(flow.destination)) return [];
    return this.leaves.filter(({ link }) =>
      link.ends.every((end) => {
        const filter = this.filterOf(end, flow);
        const draws = this.ignoresSources(link)
          ? isMember(filter)
          : wantsSource(filter, flow.source);
        return !draws && end.node !== flow.host;
      }),
    );
  }

  /** Whether each role that some router has for the group is held by one within reach. */
  private hasRendezvous({ destination }: PlannedFlow, reached: ReadonlySet<PlannedNode>): boolean {
    const addresses = new Set([...reached].map(({ address }) => address));
    const holders = this.plan.nodes.flatMap(({ address, protocols }) =>
      protocols.flatMap(({ key, settings }) => {
        const protocol = this.registry.protocols.find((each) => each.key === key);
        return protocol?.rendezvous?.(settings, address, destination) ?? [];
      }),
    );
    return holders.every(({ role }) =>
      holders.some((holder) => holder.role === role && addresses.has(holder.router)),
    );
  }

  private reachedBy(flow: PlannedFlow): { links: Set<PlannedLink>; routers: Set<PlannedNode> } {
    const sender = this.nodeOf(flow.host);
    const isForGroup = isMulticast(flow.destination);
    const home = itemAt(sender.interfaces, 0).link;
    const links = new Set(this.linksOf(sender).filter(({ index }) => index === home));
    const routers = new Set<PlannedNode>();
    for (const link of links) {
      for (const node of this.nodesOn(link)) {
        if (node.kind !== 'router' || routers.has(node)) continue;
        const usable = this.linksOf(node);
        if (!usable.includes(link)) continue;
        routers.add(node);
        if (!isForGroup || this.carriesMulticast(node)) for (const next of usable) links.add(next);
      }
    }
    return { links, routers };
  }

  /** The IP links that it can use. */
  private linksOf(node: PlannedNode): PlannedLink[] {
    const { crashed, downLinks } = this.aftermath;
    if (crashed.has(node.name)) return [];
    return node.interfaces
      .map(({ link }) => itemAt(this.plan.links, link))
      .filter(({ kind, name }) =>
        kind === 'atm-subnet'
          ? this.cloudNeighbours(node).length > 0
          : kind === 'ethernet' && !downLinks.has(name),
      );
  }

  /** IP routes take no notice of a cloud that has come apart, so nothing is owed then. */
  private isCloudWhole(): boolean {
    const attached = this.plan.nodes.filter(
      (node) => node.kind !== 'atm-switch' && this.cloudNeighbours(node).length > 0,
    );
    const reached = new Set(attached.slice(0, 1));
    for (const node of reached) for (const next of this.cloudNeighbours(node)) reached.add(next);
    return attached.every((node) => reached.has(node));
  }

  private cloudNeighbours(node: PlannedNode): PlannedNode[] {
    const { crashed, downLinks } = this.aftermath;
    return (node.atm?.ports ?? [])
      .map(({ link }) => itemAt(this.plan.links, link))
      .filter(({ name }) => !downLinks.has(name) && !crashed.has(node.name))
      .flatMap((link) => this.nodesOn(link))
      .filter((other) => other !== node && !crashed.has(other.name));
  }

  private carriesMulticast(router: PlannedNode): boolean {
    const routing = this.registry.protocols.filter(({ routes }) => routes === 'multicast');
    const routes = router.protocols.some(({ key }) => routing.some((each) => each.key === key));
    return routes || isPlainRouter(router);
  }

  /** RFC 9776 7.3: beside an older version, a report is for the whole group. */
  private ignoresSources(link: PlannedLink): boolean {
    return this.nodesOn(link)
      .flatMap(({ protocols }) => protocols)
      .some(({ key, settings }) => key === 'igmp' && OLDER_IGMP.safeParse(settings).success);
  }

  private filterOf(end: PlannedInterface, { destination }: PlannedFlow): SourceFilter {
    return this.aftermath.filterOf(end, destination);
  }

  private nodeOf(index: number): PlannedNode {
    return itemAt(this.plan.nodes, index);
  }

  private nodesOn({ ends }: PlannedLink): PlannedNode[] {
    return ends.map(({ node }) => itemAt(this.plan.nodes, node));
  }
}
