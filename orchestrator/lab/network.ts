/** Nodes and links that were read with no mistake, as the plan has them and as a lab writes them. */
import { formatAddress, formatPrefix, type Prefix } from '../../agents/core/address.js';
import type { AtmAddress } from '../../agents/core/cells.js';
import type { Protocol } from '../../agents/core/protocol.js';
import { DEFAULT_MTU, WRITTEN_LINK_DEFAULTS } from './link-values.js';
import type { DraftLink } from './links.js';
import { faultInName } from './names.js';
import type { DraftNode } from './nodes.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from './plan.js';
import type { LabProtocols } from './protocols.js';
import { planService, type ServiceFields } from './service.js';
import type { Writable } from './write-yaml.js';

/** 02:00, then the IP address: locally administered, unique, and easy to read in a trace. */
const MAC_BASE = 0x0200 * 2 ** 32;

const INTERFACE_NAMES = {
  ethernet: 'eth',
  atm: 'atm',
  'atm-subnet': 'atm',
  tunnel: 'tun',
} as const;
const NO_SUBNET: Prefix = { address: 0, length: 32 };

export type Network = Pick<Plan, 'nodes' | 'links'>;

/** `planPrograms` then gives the nodes their programs and containers. */
export function planNetwork(
  draftNodes: readonly DraftNode[],
  draftLinks: readonly DraftLink[],
  protocols: LabProtocols,
  isolation: PlannedNode['isolation'],
  lab: ServiceFields,
): Network {
  const nodes = draftNodes.map((node) => ({
    index: node.index,
    name: node.name,
    kind: known(node.kind),
    address: node.kind === 'atm-switch' ? 0 : known(node.address),
    position: positionOf(node),
    interfaces: [] as PlannedInterface[],
    atm: node.hasAtmLink
      ? { address: atmAddressOf(node), ports: [] as PlannedInterface[] }
      : undefined,
    protocols: known(protocols.byNode.get(node)),
    hasClasses:
      runsAgents(node) && runningOn(node, protocols).some(({ usesClasses }) => usesClasses),
    service: node.kind === 'router' ? planService(lab, node.fields) : undefined,
    learnsRoutes: runningOn(node, protocols).some(({ routes }) => routes === 'unicast'),
    isolation: mayBeIsolated(node) ? (node.fields.get('isolation') ?? isolation) : 'shared',
    program: undefined,
    container: undefined,
  }));
  const cloudMtu = Math.min(...draftLinks.filter(({ kind }) => kind === 'atm').map(mtuOf));
  const links = draftLinks.map((link) => {
    const { index, name, kind } = link;
    const subnet = kind === 'atm' ? NO_SUBNET : known(link.subnet);
    const stem = INTERFACE_NAMES[kind];
    const ends = link.ends.map((end) => {
      const node = itemAt(nodes, known(end.node).index);
      const siblings = kind === 'atm' ? known(node.atm).ports : node.interfaces;
      const address = kind === 'atm' ? 0 : known(end.address);
      const first = siblings.findIndex((each) => each.name === `${stem}0`);
      const planned = {
        node: node.index,
        link: index,
        index: siblings.length,
        name: `${stem}${first < 0 ? 0 : siblings.length - first}`,
        address,
        prefixLength: subnet.length,
        mac: MAC_BASE + address,
        values: end.values,
      };
      siblings.push(planned);
      return planned;
    });
    const mtu = kind === 'atm-subnet' ? cloudMtu : mtuOf(link);
    return { index, name, kind, subnet, mtu, area: link.fields.get('area'), ends };
  });
  return { nodes, links };
}

function positionOf({ fields }: DraftNode): PlannedNode['position'] {
  const [x, y] = fields.get('position') ?? [];
  return x === undefined || y === undefined ? undefined : [x, y];
}

function mtuOf({ fields }: DraftLink): number {
  return fields.get('mtu') ?? DEFAULT_MTU;
}

/** In the ICD format. The end system identifier holds the node's number, from 1. */
function atmAddressOf({ index }: DraftNode): AtmAddress {
  return `47${'00'.repeat(12)}0200${(index + 1).toString(16).padStart(8, '0')}00`;
}

function mayBeIsolated(node: DraftNode): boolean {
  return runsAgents(node) && !node.hasAtmLink && node.kind !== 'atm-switch';
}

function runningOn(node: DraftNode, { byNode, available }: LabProtocols): Protocol[] {
  const keys = known(byNode.get(node)).map(({ key }) => key);
  return available.filter(({ key }) => keys.includes(key));
}

function runsAgents({ kind, program, container }: DraftNode): boolean {
  return kind === 'host' || (program === undefined && container === undefined);
}

export function writtenNode({ kind, address, fields }: DraftNode): Writable {
  const written = new Map<string, Writable>([['kind', known(kind)]]);
  if (kind === 'router') written.set('address', formatAddress(known(address)));
  for (const [key, value] of fields.written) if (!written.has(key)) written.set(key, value);
  return written;
}

export function writtenLink({ name, kind, subnet, ends, fields }: DraftLink): Writable {
  const written = new Map<string, Writable>([['nodes', ends.map(({ node }) => known(node).name)]]);
  // The default name of a large LAN is longer than a written name may be.
  if (faultInName(name) === undefined) written.set('name', name);
  if (kind !== 'atm') {
    const addresses = new Map(
      ends.map(({ node, address }) => [known(node).name, formatAddress(known(address))]),
    );
    written.set('subnet', formatPrefix(known(subnet))).set('addresses', addresses);
  }
  for (const [key, value] of WRITTEN_LINK_DEFAULTS)
    written.set(key, fields.written.get(key) ?? value);
  for (const [key, value] of fields.written) if (!written.has(key)) written.set(key, value);
  return written;
}

/** Whatever is absent in a draft has been reported, so here its absence is a bug. */
export function known<Item>(item: Item | undefined): Item {
  if (item === undefined) throw new Error('part of a lab is missing, yet no mistake was reported');
  return item;
}
