/** `--traffic`: a sender, receivers, PIM-SM and checks, in the largest part that routers connect. */
import { Random } from '../../agents/core/random.js';
import { InputError } from '../errors.js';
import type { Network } from '../generate/network.js';
import { busiestRouter, near, routerDealer } from '../generate/placement.js';
import { hostsOn, protocolsSection, trafficSections } from '../generate/traffic.js';
import { itemAt } from '../lab/plan.js';
import type { Writable } from '../lab/write-yaml.js';
import { groupBy, range } from '../lists.js';
import { type Edge, type Graph, partsOf } from './graph.js';
import type { Notes } from './notes.js';

const ADDED_RECEIVERS = 2;
const MOST_OWN_RECEIVERS = 32;

export interface Traffic {
  /** With any hosts that were added. */
  readonly network: Graph;
  readonly sections: Readonly<Record<string, Writable>>;
}

export function withTraffic(network: Graph, notes: Notes): Traffic {
  if (network.edges.some(({ forward, reverse }) => forward.lossRatio || reverse.lossRatio)) {
    notes.guessed('checks that allow no loss, though some links have it: set their "max-loss"');
  }
  const routers = largestRoutedPart(network);
  if (routers.names.length === 0) return withoutRouters(network, notes);

  const rp = busiestRouter(routers);
  const rpName = itemAt(routers.names, rp);
  notes.guessed('the router with the most links as the RP', rpName);
  const protocols = protocolsSection('pim', rpName);
  const nearby = near(rp, routers);
  const nearbyNames = new Set(nearby.edges.flat().map((router) => itemAt(routers.names, router)));
  const served = new Set(
    network.edges.filter(({ ends }) =>
      ends.some((end) => nearbyNames.has(itemAt(network.nodes, end).name)),
    ),
  );
  const own = hostsOf(network).filter(({ link }) => served.has(link));
  if (own.length >= 2) return { network, sections: { protocols, ...flowAmong(own, notes) } };

  const deal = routerDealer(nearby, new Random(1, 'hosts'));
  const names = network.nodes.map(({ name }) => name);
  const taken = new Set(names);
  const added = [...hostsOn(deal(1), 'src', taken), ...hostsOn(deal(ADDED_RECEIVERS), 'rx', taken)];
  const nodes = added.map(({ name }) => ({ name, kind: 'host' as const }));
  const edges = added.map(({ router }, index) => ({
    ends: [names.length + index, names.indexOf(router)],
    forward: {},
    reverse: {},
  }));
  return {
    network: {
      ...network,
      nodes: [...network.nodes, ...nodes],
      edges: [...network.edges, ...edges],
    },
    sections: { protocols, ...flowAmong(added, notes) },
  };
}

function withoutRouters(network: Graph, notes: Notes): Traffic {
  const hosts = largest(groupBy(hostsOf(network), ({ link }) => link).values());
  if (hosts.length < 2) {
    throw new InputError('--traffic needs a router, or two hosts whose first link is the same');
  }
  notes.guessed('a flow on one LAN and no PIM, since there is no router (see --switches)');
  return { network, sections: flowAmong(hosts, notes) };
}

/** The first sends, and the last few receive. */
function flowAmong(
  hosts: readonly { readonly name: string }[],
  notes: Notes,
): Record<string, Writable> {
  notes.guessed('the sender', itemAt(hosts, 0).name);
  return trafficSections(hosts.slice(0, 1), hosts.slice(1).slice(-MOST_OWN_RECEIVERS));
}

/** Each with its first link, where it sends and joins. */
function hostsOf({ nodes, edges }: Graph): { readonly name: string; readonly link: Edge }[] {
  const firstLinks = new Map(
    edges.toReversed().flatMap((edge) => edge.ends.map((end) => [end, edge] as const)),
  );
  return nodes.flatMap(({ name, kind }, index) => {
    const link = firstLinks.get(index);
    return kind === 'host' && link ? [{ name, link }] : [];
  });
}

/** A LAN counts as links from its first router to the others. */
function largestRoutedPart({ nodes, edges }: Graph): Network {
  const isRouter = (node: number): boolean => itemAt(nodes, node).kind === 'router';
  const joins = edges.map(({ ends }) => ends.filter(isRouter));
  const parts = partsOf(nodes.length, joins);
  const routers = range(nodes.length).filter(isRouter);
  const members = largest(groupBy(routers, (router) => parts[router]).values());
  const numbers = new Map(members.map((router, number) => [router, number]));
  const links = joins.flatMap((ends) => {
    const [from = 0, ...others] = ends.flatMap((end) => numbers.get(end) ?? []);
    return others.map((to) => ({ from, to, cost: 1, reverseCost: 1 }));
  });
  const names = members.map((router) => itemAt(nodes, router).name);
  return { names, links, edges: [range(names.length)] };
}

/** Among equals, the first. */
function largest<Item>(groups: Iterable<Item[]>): Item[] {
  return [...groups].reduce((best, group) => (group.length > best.length ? group : best), []);
}
