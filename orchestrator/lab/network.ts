/** Nodes and links that were read with no mistake, as the plan has them and as a lab writes them. */
import { formatAddress, formatPrefix } from '../../agents/core/address.js';
import { PROTOCOLS } from '../../agents/registry.js';
import { DEFAULT_MTU, WRITTEN_LINK_DEFAULTS } from './link-values.js';
import type { DraftLink } from './links.js';
import { faultInName } from './names.js';
import type { DraftNode } from './nodes.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from './plan.js';
import type { LabProtocols } from './protocols.js';
import type { Writable } from './write-yaml.js';

/** 02:00, then the IP address: locally administered, unique, and easy to read in a trace. */
const MAC_BASE = 0x0200 * 2 ** 32;

export type Network = Pick<Plan, 'nodes' | 'links'>;

/** `planPrograms` then gives the nodes their programs and containers. */
export function planNetwork(
  draftNodes: readonly DraftNode[],
  draftLinks: readonly DraftLink[],
  protocols: LabProtocols,
  isolation: PlannedNode['isolation'],
): Network {
  const nodes = draftNodes.map((node) => ({
    index: node.index,
    name: node.name,
    kind: known(node.kind),
    address: known(node.address),
    interfaces: [] as PlannedInterface[],
    protocols: known(protocols.byNode.get(node)),
    hasClasses: runsAgents(node) && known(protocols.byNode.get(node)).some(usesClasses),
    isolation: runsAgents(node) ? (node.fields.get('isolation') ?? isolation) : 'shared',
    program: undefined,
    container: undefined,
  }));
  const links = draftLinks.map((link) => {
    const subnet = known(link.subnet);
    const ends = link.ends.map((end) => {
      const { index: node, interfaces } = itemAt(nodes, known(end.node).index);
      const address = known(end.address);
      const planned = {
        node,
        link: link.index,
        index: interfaces.length,
        name: `eth${interfaces.length}`,
        address,
        prefixLength: subnet.length,
        mac: MAC_BASE + address,
        values: end.values,
      };
      interfaces.push(planned);
      return planned;
    });
    const mtu = link.fields.get('mtu') ?? DEFAULT_MTU;
    return { index: link.index, name: link.name, subnet, mtu, ends };
  });
  return { nodes, links };
}

function usesClasses({ key }: PlannedNode['protocols'][0]): boolean {
  return PROTOCOLS.some((protocol) => protocol.key === key && protocol.usesClasses);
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

export function writtenLink({ name, subnet, ends, fields }: DraftLink): Writable {
  const addresses = new Map(
    ends.map(({ node, address }) => [known(node).name, formatAddress(known(address))]),
  );
  const written = new Map<string, Writable>([['nodes', [...addresses.keys()]]]);
  // The default name of a large LAN is longer than a written name may be.
  if (faultInName(name) === undefined) written.set('name', name);
  written.set('subnet', formatPrefix(known(subnet))).set('addresses', addresses);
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
