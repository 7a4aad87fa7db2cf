import { MachineError } from '../../errors.js';
import { mapPaced } from '../../interruption.js';
import { known } from '../../lab/network.js';
import { isOverlay, itemAt, type Plan, type PlannedLink } from '../../lab/plan.js';
import type { Descriptors } from '../../linux/descriptors.js';
import { LOOPBACK_IFINDEX, setUp } from '../../linux/links.js';
import { createNamespace } from '../../linux/namespace.js';
import { addAddress } from '../../linux/routing.js';
import type { EngineSetup } from '../engine.js';
import { isImpaired } from '../impairment.js';
import { AtmLink, SubnetLink } from './atm/cloud-links.js';
import { hasNetem } from './back-ends.js';
import { cloudDevice, FIRST_WIRING_IFINDEX } from './ifindexes.js';
import { type Junction, KernelLink } from './kernel-link.js';
import { Site } from './site.js';
import { SiteSettings } from './site-settings.js';
import { TunnelLink } from './tunnel-link.js';

const LINK_CLASSES = {
  ethernet: KernelLink,
  atm: AtmLink,
  'atm-subnet': SubnetLink,
  tunnel: TunnelLink,
} as const;

/** Fixed when the kernel is compiled: `BR_MAX_PORTS`, less the reserved port 0. */
const MAX_BRIDGE_PORTS = 1023;

/** The namespaces of a lab, and the links between them. */
export class Wiring {
  /** What delays and loses packets, on the links that ever do. */
  readonly delay: 'netem' | 'delay-line' | 'none';
  /** The junctions that the delay line serves, by the link's index. */
  readonly delayLineJunctions = new Map<number, Junction>();
  /** Holds all of an ATM cloud: a mark would not survive the way to another namespace. */
  readonly cloudSite: Site | undefined;
  /** Holds the ports of those junctions. It is the cloud's, if there is one. */
  delaySite: Site | undefined;
  private readonly plan: Plan;
  private bridgeSite: Site | undefined;
  private readonly junctions: readonly (Junction | undefined)[];
  private nextIfindex = FIRST_WIRING_IFINDEX;

  /** Makes the nodes' namespaces. */
  static async create(setup: EngineSetup, descriptors: Descriptors): Promise<Wiring> {
    const { plan, givenNamespaces, isOpenEnded, cutOff } = setup;
    const crowded = plan.links.find(
      (link) => !isOverlay(link) && link.ends.length > MAX_BRIDGE_PORTS,
    );
    if (crowded) throw tooManyPorts(crowded);
    const settings = new SiteSettings(isOpenEnded ? 0 : smallestMtu(plan));
    const sites = await mapPaced(
      plan.nodes,
      ({ index }) => createSite(descriptors, settings, 'node', givenNamespaces.get(index)),
      cutOff,
    );
    return new Wiring(setup, descriptors, settings, sites);
  }

  private constructor(
    { plan, isOpenEnded }: EngineSetup,
    private readonly descriptors: Descriptors,
    private readonly settings: SiteSettings,
    /** By the node's index. */
    readonly sites: readonly Site[],
  ) {
    this.plan = plan;
    this.cloudSite = plan.nodes.some(({ atm }) => atm) ? this.createJunctionSite() : undefined;
    const impairedLinks = isOpenEnded ? wiredLinks(plan) : linksEverImpaired(plan);
    this.delay = impairedLinks.size === 0 ? 'none' : chooseDelay(itemAt(this.sites, 0));
    this.junctions = plan.links.map((link) => this.junctionFor(link, impairedLinks));
  }

  /** Makes every interface, and returns when all of them carry packets. */
  async connect({ network, cutOff }: EngineSetup): Promise<KernelLink[]> {
    const { plan, sites, settings } = this;
    for (const { index, kind, address } of plan.nodes) {
      const loopback = kind === 'router' ? [addAddress(LOOPBACK_IFINDEX, address, 32)] : [];
      itemAt(sites, index).configure([setUp(LOOPBACK_IFINDEX, true), ...loopback]);
    }
    const setup = { plan, network, sites, settings, cloudSite: () => known(this.cloudSite) };
    const links = await mapPaced(
      plan.links,
      (link) => new LINK_CLASSES[link.kind](link, this.junctions[link.index], setup),
      cutOff,
    );
    await mapPaced(links, (link) => link.awaitCarrier(), cutOff);
    return links;
  }

  private junctionFor(link: PlannedLink, impairedLinks: ReadonlySet<number>): Junction | undefined {
    if (link.kind === 'atm-subnet') {
      const ports = link.ends.map((end) => cloudDevice(this.plan, end).ifindex);
      return { site: known(this.cloudSite), ports, bridge: undefined, hasNetem: false };
    }
    const isImpairedLink = impairedLinks.has(link.index);
    if (!isImpairedLink && link.ends.length === 2) return undefined;
    const ports = link.ends.map(() => this.nextIfindex++);
    if (!isImpairedLink || this.delay === 'netem') {
      // No node's firewall, and not the machine's, can see the frames of a bridge in here.
      this.bridgeSite ??= this.createJunctionSite();
      const site = link.kind === 'atm' ? known(this.cloudSite) : this.bridgeSite;
      return { site, ports, bridge: this.nextIfindex++, hasNetem: isImpairedLink };
    }
    this.delaySite ??= this.cloudSite ?? this.createJunctionSite();
    const junction = { site: this.delaySite, ports, bridge: undefined, hasNetem: false };
    this.delayLineJunctions.set(link.index, junction);
    return junction;
  }

  private createJunctionSite(): Site {
    return createSite(this.descriptors, this.settings, 'junctions');
  }
}

function createSite(
  descriptors: Descriptors,
  settings: SiteSettings,
  holds: 'node' | 'junctions',
  namespace = descriptors.own(createNamespace()),
): Site {
  const site = new Site(descriptors, namespace);
  site.enter(() => settings.apply(holds));
  return site;
}

function tooManyPorts({ ends }: PlannedLink): MachineError {
  return new MachineError(
    `A LAN of this lab has ${ends.length} nodes, and a Linux bridge takes ${MAX_BRIDGE_PORTS}.\n` +
      'Split the LAN, or use --engine sim.',
  );
}

function chooseDelay(site: Site): Wiring['delay'] {
  return hasNetem(site) ? 'netem' : 'delay-line';
}

function wiredLinks({ links }: Plan): Set<number> {
  return new Set(links.filter((link) => !isOverlay(link)).map((link) => link.index));
}

function linksEverImpaired(plan: Plan): Set<number> {
  const fromTheStart = plan.links.filter((link) => link.ends.some((end) => isImpaired(end.values)));
  const later = plan.timeline.flatMap(({ action }) =>
    action.type === 'set-link' && action.ends.some(isImpaired) ? [action.link] : [],
  );
  return new Set([...fromTheStart.map((link) => link.index), ...later]);
}

function smallestMtu(plan: Plan): number {
  const later = plan.timeline.flatMap(({ action }) =>
    action.type === 'set-link' && action.mtu !== undefined ? [action.mtu] : [],
  );
  const all = [...plan.links.map((link) => link.mtu), ...later];
  return all.reduce((smallest, mtu) => Math.min(smallest, mtu), Number.POSITIVE_INFINITY);
}
