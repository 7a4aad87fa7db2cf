import { z } from 'zod';
import type { Address, Prefix } from '../../agents/core/address.js';
import { areaId } from '../../agents/ospf/settings.js';
import { subnetPrefix, unicastAddress } from './address-schemas.js';
import { Fields } from './fields.js';
import { formatCount, LIMITS } from './limits.js';
import { DEFAULT_LINK_VALUES, LINK_VALUE_KEYS, readEndValues } from './link-values.js';
import { Names, newName, reference } from './names.js';
import type { DraftNode, Nodes } from './nodes.js';
import type { LinkValues, PlannedLink } from './plan.js';
import type { Problems } from './problems.js';
import { defaultEntries, type Place, type Value, wrapped } from './values.js';
import { advice, isNear, nearest, quote } from './words.js';

const LINK_KEYS = {
  nodes: z
    .array(reference, { error: 'expected a list of nodes such as [a, b]' })
    .min(2, 'a link joins two nodes or more')
    .describe('The nodes that it joins. Three or more make a LAN.'),
  name: newName.optional().describe('Default: the names of its nodes, joined with "-".'),
  subnet: subnetPrefix.optional().describe('Such as 192.168.1.0/24. Default: one from 10.0.0.0/9.'),
  addresses: z
    .record(z.string(), unicastAddress)
    .optional()
    .describe('Addresses by node name. The other nodes get the lowest that are free.'),
  area: areaId.optional().describe("Its OSPF area. Default: OSPF's own setting, which is 0."),
  ...LINK_VALUE_KEYS,
};

export const LINK_FORM = { what: 'a link', shape: LINK_KEYS, sections: ['reverse'] };

/** A link while the lab is read. Addresses that are not given are assigned afterwards. */
export interface DraftLink {
  readonly index: number;
  readonly name: string;
  readonly kind: PlannedLink['kind'];
  readonly fields: Fields<typeof LINK_KEYS>;
  readonly ends: readonly DraftEnd[];
  subnet: Prefix | undefined;
}

export interface DraftEnd {
  /** Absent when the name is unknown. */
  readonly node: DraftNode | undefined;
  readonly values: LinkValues;
  readonly given: { readonly address: Address; readonly place: Place } | undefined;
  address: Address | undefined;
}

export class Links extends Names<DraftLink> {
  readonly all: DraftLink[] = [];
  /** Logical IP subnets and tunnels, which the lab's own links carry. A lab cannot name them. */
  readonly overlays: DraftLink[] = [];

  withAddresses(): DraftLink[] {
    return [...this.all, ...this.overlays].filter(({ kind }) => kind !== 'atm');
  }
}

interface Overlay extends Pick<DraftLink, 'kind' | 'name'> {
  readonly ends: readonly Pick<DraftEnd, 'node' | 'values'>[];
  readonly mtu?: number;
}

/** The next of `links.overlays`. A mistake in it is reported at `place`. */
export function overlayLink(
  { kind, name, ends, mtu }: Overlay,
  place: Place,
  links: Links,
  problems: Problems,
): DraftLink {
  const entries = defaultEntries({ nodes: ['one', 'other'], mtu }, place);
  return {
    index: links.all.length + links.overlays.length,
    kind,
    name,
    fields: new Fields(LINK_FORM, { kind: 'map', place, entries }, problems),
    ends: ends.map((end) => ({ ...end, given: undefined, address: undefined })),
    subnet: undefined,
  };
}

/** `items` is absent when the section could not be read. */
export function readLinks(
  items: readonly Value[] | undefined,
  nodes: Nodes,
  problems: Problems,
): Links {
  const links = new Links('link', problems);
  if (items === undefined) {
    links.excuse();
    return links;
  }
  const excess = items[LIMITS.links];
  if (excess !== undefined) {
    problems.stop(excess.place, `a lab has at most ${formatCount(LIMITS.links)} links`);
  }

  const mentioned: string[][] = [];
  for (const item of items) {
    const fields = new Fields(
      LINK_FORM,
      item.kind === 'map' ? item : wrapped('nodes', item),
      problems,
    );
    const nodeNames = fields.get('nodes') ?? [];
    const name = fields.get('name') ?? nodeNames.join('-');
    const ends = readEnds(fields, nodes, problems);
    const kind = ends.some(({ node }) => node?.kind === 'atm-switch') ? 'atm' : 'ethernet';
    const subnet = fields.get('subnet');
    const link: DraftLink = { index: links.all.length, name, kind, fields, ends, subnet };
    links.all.push(link);
    mentioned.push(nodeNames);
    register(link, nodeNames, links, problems);
  }
  reportHostsWithoutLinks(mentioned, nodes, problems);
  return links;
}

function readEnds(fields: DraftLink['fields'], nodes: Nodes, problems: Problems): DraftEnd[] {
  const list = fields.validValue('nodes');
  const items = list?.kind === 'list' ? list.items : [];
  const values = readEndValues(fields, items.length, problems);
  const given = readGivenAddresses(fields, nodes, problems);
  const seen = new Set<DraftNode>();
  return items.map((item, index) => {
    let node = nodes.find(item);
    if (node !== undefined && seen.has(node)) {
      problems.add(item.place, `${quote(node.name)} is on this link already`);
      node = undefined;
    }
    if (node !== undefined) seen.add(node);
    return {
      node,
      values: { ...DEFAULT_LINK_VALUES, ...values[index] },
      given: node && given.get(node.name),
      address: undefined,
    };
  });
}

function readGivenAddresses(
  fields: DraftLink['fields'],
  nodes: Nodes,
  problems: Problems,
): Map<string, DraftEnd['given']> {
  const given = new Map<string, DraftEnd['given']>();
  const section = fields.value('addresses');
  if (section?.kind !== 'map') return given;
  const members = new Set(fields.get('nodes'));
  const areAllKnown = members.size > 0 && [...members].every((name) => nodes.get(name));
  for (const [name, { place, value }] of section.entries) {
    if (areAllKnown && !members.has(name)) {
      problems.add(place, `${quote(name)} is not on this link${advice(name, members)}`);
    }
    // Read one by one, because a record loses the key `__proto__`.
    const address = unicastAddress.safeParse(value.kind === 'scalar' && value.text).data;
    if (address !== undefined) given.set(name, { address, place: value.place });
    else if (fields.written.has('addresses')) problems.add(value.place, 'expected an address');
  }
  return given;
}

function register(link: DraftLink, nodeNames: string[], links: Links, problems: Problems): void {
  const { name, fields, ends } = link;
  const isNamed = fields.has('name');
  if (isNamed ? !fields.written.has('name') : ends.length === 0) {
    links.excuse();
    return;
  }
  if (!isNamed && ends.some(({ node }) => node === undefined)) {
    const known = ends.flatMap(({ node }) => node?.name ?? []);
    links.excuse((other) => known.every((part) => other.includes(part)));
  }

  const earlier = links.get(name);
  if (earlier === undefined) {
    links.add(name, link);
    links.hint(nodeNames.join('-'), name);
    links.hint(nodeNames.toReversed().join('-'), name);
  } else {
    const clash = `the link ${problems.mention(earlier.fields.place)} is also called ${quote(name)}`;
    fields.report('name', `${clash}; give this one ${isNamed ? 'another name' : 'a "name"'}`);
  }
}

/** A host that a misspelt or unreadable link may have meant is not reported. */
function reportHostsWithoutLinks(mentioned: string[][], nodes: Nodes, problems: Problems): void {
  const linked = new Set(mentioned.flat());
  const alone = nodes.all.filter(({ kind, name }) => kind === 'host' && !linked.has(name));
  if (alone.length === 0 || mentioned.some((names) => names.length === 0)) return;
  const unknown = [...linked].filter((name) => nodes.get(name) === undefined);
  if (unknown.some((name) => nearest(name, nodes.keys()) === undefined)) return;
  for (const { name, place } of alone) {
    if (unknown.some((typo) => isNear(typo, name))) continue;
    problems.add(place, `the host ${quote(name)} is on no link; a host needs one`);
  }
}
