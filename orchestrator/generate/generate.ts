/** The way into this folder: a request and a seed become the text of a lab. */
import { Random } from '../../agents/core/random.js';
import { itemAt } from '../lab/plan.js';
import { type Writable, writeYaml } from '../lab/write-yaml.js';
import type { Link, Network } from './network.js';
import { busiestRouter, near, routerDealer } from './placement.js';
import { regularNetwork } from './regular-shapes.js';
import { type Request, readRequest, refuseIfTooLarge } from './request.js';
import { hostsOn, protocolsSection, trafficSections } from './traffic.js';
import { waxmanNetwork } from './waxman.js';

export { GENERATE_REQUEST } from './request.js';

const DEFAULT_SENDERS = 1;
const DEFAULT_RECEIVERS = 2;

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

export function writtenLink(link: Link, names: readonly string[]): Writable {
  const { from, to, cost, reverseCost } = link;
  const nodes = [itemAt(names, from), itemAt(names, to)];
  if (cost !== reverseCost) return { nodes, cost, reverse: { cost: reverseCost } };
  return cost === 1 ? nodes : { nodes, cost };
}

function commandFor({ shape, ...settings }: Request, seed: number): string {
  const flags = Object.entries(settings)
    .filter(([, value]) => value)
    .map(([key, value]) => (value === true ? `--${key}` : `--${key} ${value}`));
  return ['testbed generate', shape, ...flags, `--seed ${seed}`].join(' ');
}
