/** The way into this folder: a request and a seed become the text of a lab. */
import { Random } from '../../agents/core/random.js';
import { itemAt } from '../lab/plan.js';
import { type Writable, writeYaml } from '../lab/write-yaml.js';
import { drawIndex, type Link, type Network, range } from './network.js';
import { regularNetwork } from './regular-shapes.js';
import { type Request, readRequest, refuseIfTooLarge } from './request.js';
import { hostsOn, protocolsSection, trafficSections } from './traffic.js';
import { waxmanNetwork } from './waxman.js';

export { GENERATE_REQUEST } from './request.js';

const DEFAULT_SENDERS = 1;
const DEFAULT_RECEIVERS = 2;

/** A PIM Register lives for 64 hops, and a least-cost path may be longer than the shortest. */
const MAX_HOPS_TO_RP = 30;

/** Throws an `InputError` for a request that is wrong. */
export function generateLab(request: unknown, seed: number): string {
  const settings = readRequest(request);
  const network = generateNetwork(settings, seed);
  const { names, links } = network;
  const hasTraffic = settings.traffic || (settings.senders ?? settings.receivers) !== undefined;
  const { senders: senderCount = DEFAULT_SENDERS } = settings;
  const { receivers: receiverCount = DEFAULT_RECEIVERS } = settings;

  const rp = busiestRouter(network);
  const deal = routerDealer(hasTraffic ? near(rp, network) : network, new Random(seed, 'hosts'));
  const taken = new Set(names);
  const senders = hostsOn(deal(hasTraffic ? senderCount : 0), 'src', taken);
  const receivers = hostsOn(deal(hasTraffic ? receiverCount : 0), 'rx', taken);
  const hosts = [...senders, ...receivers, ...hostsOn(deal(settings.hosts), 'h', taken)];
  refuseIfTooLarge(names.length + hosts.length, links.length + hosts.length);

  const protocol = settings.protocol ?? (hasTraffic ? 'pim' : undefined);
  const lab = writeYaml({
    name: settings.shape,
    seed,
    nodes: new Map([
      ...names.map((name) => [name, 'router'] as const),
      ...hosts.map(({ name }) => [name, 'host'] as const),
    ]),
    links: [
      ...links.map((link) => writtenLink(link, names)),
      ...hosts.map(({ name, router }) => [name, router]),
    ],
    protocols: protocol && protocolsSection(protocol, itemAt(names, rp)),
    ...(hasTraffic ? trafficSections(senders, receivers) : {}),
  });
  return `# ${commandFor(settings, seed)}\n${lab}`;
}

/** Hosts draw from a stream of their own, so a seed's routers and links are the same with any. */
export function generateNetwork(request: Request, seed: number): Network {
  const random = new Random(seed, 'network');
  return request.shape === 'waxman'
    ? waxmanNetwork(request, random)
    : regularNetwork(request, random);
}

/** Deals routers from each cluster in turn, and none twice until its cluster has no other. */
export function routerDealer(
  { names, edges }: Network,
  random: Random,
): (count: number) => string[] {
  const undealt = edges.map((): number[] => []);
  let turn = 0;
  return (count) =>
    range(count).flatMap(() => {
      const cluster = turn++ % edges.length;
      const routers = itemAt(undealt, cluster);
      if (routers.length === 0) routers.push(...itemAt(edges, cluster));
      const dealt = routers.splice(drawIndex(random, routers.length), 1);
      return dealt.map((router) => itemAt(names, router));
    });
}

export function writtenLink(link: Link, names: readonly string[]): Writable {
  const { from, to, cost, reverseCost } = link;
  const nodes = [itemAt(names, from), itemAt(names, to)];
  if (cost !== reverseCost) return { nodes, cost, reverse: { cost: reverseCost } };
  return cost === 1 ? nodes : { nodes, cost };
}

/** Among equals, the first. */
export function busiestRouter({ names, links }: Network): number {
  const degrees = names.map(() => 0);
  for (const router of links.flatMap(({ from, to }) => [from, to])) {
    degrees[router] = itemAt(degrees, router) + 1;
  }
  return degrees.indexOf(Math.max(...degrees));
}

/** The same network, with hosts allowed only near `rp`. */
export function near(rp: number, network: Network): Network {
  const reached = new Set([rp]);
  for (let hops = 0; hops < MAX_HOPS_TO_RP; hops++) {
    const outward = network.links.filter(({ from, to }) => reached.has(from) !== reached.has(to));
    for (const { from, to } of outward) reached.add(from).add(to);
  }
  const edges = network.edges.map((routers) => routers.filter((router) => reached.has(router)));
  return { ...network, edges: edges.filter(({ length }) => length > 0) };
}

function commandFor({ shape, ...settings }: Request, seed: number): string {
  const flags = Object.entries(settings)
    .filter(([, value]) => value)
    .map(([key, value]) => (value === true ? `--${key}` : `--${key} ${value}`));
  return ['testbed generate', shape, ...flags, `--seed ${seed}`].join(' ');
}
