/** Who must get each flow once all is quiet, and where it has no business. */
import { z } from 'zod';
import { formatAddress, isMulticast, isSourceSpecificGroup } from '../../agents/core/address.js';
import { isMember, type SourceFilter, wantsSource } from '../../agents/core/source-filter.js';
import {
  isPlainRouter,
  itemAt,
  type Plan,
  type PlannedFlow,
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
    const reached = this.reachedBy(flow);
    const hosts = [...reached].filter(({ kind, index }) => kind === 'host' && index !== flow.host);
    if (!isMulticast(flow.destination)) {
      return hosts.filter(({ address }) => address === flow.destination);
    }
    return hosts.filter((host) => {
      const link = this.homeOf(host);
      if (!wantsSource(this.filterOf(host, flow), flow.source)) return false;
      if (isSourceSpecificGroup(flow.destination)) return !this.ignoresSources(link);
      // A router learns only the union of what a link's hosts want.
      const modes = this.nodesOn(link).map((node) => this.filterOf(node, flow).mode);
      const namesSources = !this.ignoresSources(link) && !modes.includes('exclude');
      return namesSources || this.hasRendezvous(flow, reached);
    });
  }

  idleLeaves(flow: PlannedFlow): Leaf[] {
    if (!isMulticast(flow.destination)) return [];
    return this.leaves.filter(({ link, hosts }) =>
      hosts.every((host) => {
        const filter = this.filterOf(host, flow);
        const draws = this.ignoresSources(link)
          ? isMember(filter)
          : wantsSource(filter, flow.source);
        return !draws && host.index !== flow.host;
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

  private reachedBy(flow: PlannedFlow): Set<PlannedNode> {
    const sender = itemAt(this.plan.nodes, flow.host);
    const isForGroup = isMulticast(flow.destination);
    const reached = new Set([sender]);
    for (const node of reached) {
      const forwards = node.kind === 'router' && (!isForGroup || this.carriesMulticast(node));
      if (node !== sender && !forwards) continue;
      for (const link of this.linksOf(node)) {
        for (const next of this.nodesOn(link)) {
          if (this.linksOf(next).includes(link)) reached.add(next);
        }
      }
    }
    return reached;
  }

  /** The IP links that it can use. */
  private linksOf(node: PlannedNode): PlannedLink[] {
    const { crashed, downLinks } = this.aftermath;
    if (crashed.has(node.name)) return [];
    const ends = node.kind === 'host' ? node.interfaces.slice(0, 1) : node.interfaces;
    return ends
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

  private filterOf({ name }: PlannedNode, { destination }: PlannedFlow): SourceFilter {
    return this.aftermath.filterOf(name, formatAddress(destination));
  }

  private homeOf({ interfaces }: PlannedNode): PlannedLink {
    return itemAt(this.plan.links, itemAt(interfaces, 0).link);
  }

  private nodesOn({ ends }: PlannedLink): PlannedNode[] {
    return ends.map(({ node }) => itemAt(this.plan.nodes, node));
  }
}
