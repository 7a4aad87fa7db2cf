import { z } from 'zod';
import type { Address } from '../../agents/core/address.js';
import type { NodeKind } from '../../agents/core/ports.js';
import { BUILT_IN, type Registry } from '../plugins/registry.js';
import { unicastAddress } from './address-schemas.js';
import { Fields, type Form } from './fields.js';
import { formatCount, LIMITS } from './limits.js';
import { faultInName, Names } from './names.js';
import { readSoftware, SOFTWARE_KEYS, type Software } from './node-software.js';
import type { Problems } from './problems.js';
import { SERVICE_KEYS } from './service.js';
import { describeValue, type Place, type Value, wrapped } from './values.js';
import { isNear, quote } from './words.js';

const NODE_KEYS = {
  kind: z
    .enum(['host', 'router', 'atm-switch'])
    .describe('A host sends and receives; a router forwards packets, and a switch cells.'),
  address: unicastAddress.optional().describe("A router's loopback address."),
  position: z
    .array(z.number())
    .length(2, 'a position is two numbers, [x, y]')
    .optional()
    .describe('Where the report draws it, as [x, y]. y rises upward, and any unit will do.'),
  ...SOFTWARE_KEYS,
  ...SERVICE_KEYS,
};

export const NODE_FORM = nodeForm(BUILT_IN);

function nodeForm({ protocols }: Registry): Form<typeof NODE_KEYS> {
  const sections = ['run', ...protocols.map(({ key }) => key)];
  return { what: 'a node', shape: NODE_KEYS, sections };
}

/** A node while the lab is read. What is absent after reading had a mistake in it. */
export interface DraftNode extends Software {
  readonly index: number;
  readonly name: string;
  readonly place: Place;
  readonly kind: NodeKind | undefined;
  readonly fields: Fields<typeof NODE_KEYS>;
  /** Given, or else assigned once the links are read. */
  address: Address | undefined;
  /** Known once the links are read. */
  hasAtmLink: boolean;
}

export const A_NODE: Readonly<Record<NodeKind, string>> = {
  host: 'a host',
  router: 'a router',
  'atm-switch': 'an ATM switch',
};

export class Nodes extends Names<DraftNode> {
  readonly all: DraftNode[] = [];

  /** Reports a name that is unknown, or not a host's. `role` is what only a host can do. */
  findHost(value: Value | undefined, role: string): DraftNode | undefined {
    const node = this.find(value, ({ kind }) => (kind ?? 'host') === 'host');
    if (value === undefined || !node?.kind || node.kind === 'host') return node;
    this.problems.add(
      value.place,
      `${quote(node.name)} is ${A_NODE[node.kind]}, and only a host can ${role}`,
    );
    return undefined;
  }
}

export function readNodes(
  section: Value | undefined,
  registry: Registry,
  problems: Problems,
): Nodes {
  const form = nodeForm(registry);
  const nodes = new Nodes('node', problems);
  if (section?.kind !== 'map' || section.entries.size === 0) {
    const found = section?.kind === 'map' ? 'none' : section && describeValue(section);
    const message = `expected nodes, each as "name: host" or "name: router", found ${found}`;
    if (section !== undefined) problems.add(section.place, message);
    nodes.excuse();
    return nodes;
  }

  for (const [name, { place, value }] of section.entries) {
    const index = nodes.all.length;
    if (index === LIMITS.nodes) {
      problems.stop(place, `a lab has at most ${formatCount(LIMITS.nodes)} nodes`);
    }
    const fault = faultInName(name);
    if (fault !== undefined) {
      problems.add(place, fault);
      nodes.excuse((other) => isNear(other, name));
    }
    const longForm = value.kind === 'map' ? value : wrapped('kind', value);
    const fields = new Fields(form, longForm, problems);
    const kind = fields.get('kind');
    if (kind === 'host' && fields.has('address')) {
      fields.reportKey('address', `a host's address goes in the "addresses" of its link`);
    }
    if (kind === 'atm-switch' && fields.has('address')) {
      fields.reportKey('address', 'an ATM switch has no IP address');
    }
    const address = kind === 'router' ? fields.get('address') : undefined;
    const node = {
      index,
      name,
      place,
      kind,
      fields,
      address,
      hasAtmLink: false,
      ...readSoftware(kind, fields, problems),
    };
    nodes.all.push(node);
    nodes.add(name, node);
  }
  return nodes;
}
