/** A lab's ATM cloud while it is read: what its links and nodes may be, and its logical IP subnets. */
import { DEFAULT_LINK_VALUES } from './link-values.js';
import { type DraftLink, type Links, overlayLink } from './links.js';
import type { DraftNode, Nodes } from './nodes.js';
import type { Problems } from './problems.js';
import type { List, Place, Value } from './values.js';
import { quote } from './words.js';

/** Each takes one value of the last byte of the member's ATM address. */
const MAX_SUBNETS_OF_A_NODE = 255;

/** Adds the subnets to `links.overlays`. */
export function readCloud(
  protocols: Value | undefined,
  nodes: Nodes,
  links: Links,
  problems: Problems,
): void {
  for (const link of links.all) if (link.kind === 'atm') checkLink(link);
  for (const node of nodes.all) if (node.hasAtmLink || node.kind === 'atm-switch') checkNode(node);
  const members = nodes.all.filter(({ hasAtmLink, kind }) => hasAtmLink && kind !== 'atm-switch');
  const written = entryOf(entryOf(protocols, 'atm'), 'subnets');
  if (written === undefined) {
    const place = members[0]?.place;
    if (place !== undefined) addSubnet(members, place, links, problems);
    return;
  }

  // The protocol's own schema reports a value of the wrong shape.
  const lists = written.kind === 'list' ? written.items : [];
  for (const list of lists) {
    if (list.kind === 'list')
      addSubnet(readMembers(list, nodes, problems), list.place, links, problems);
  }
  const subnets = links.overlays;
  for (const member of problems.isEmpty && lists.length === subnets.length ? members : []) {
    const count = subnets.filter(({ ends }) => ends.some(({ node }) => node === member)).length;
    const fault = count === 0 ? 'has an ATM link, and is in no subnet' : 'is in too many subnets';
    if (count === 0 || count > MAX_SUBNETS_OF_A_NODE) {
      problems.add(written.place, `${quote(member.name)} ${fault}`);
    }
  }
}

function checkLink({ fields, ends }: DraftLink): void {
  if (ends.length > 2) fields.report('nodes', 'an ATM link joins a switch to one other node');
  for (const key of ['subnet', 'addresses']) {
    if (fields.has(key)) fields.reportKey(key, `an ATM link has no "${key}": it is not an IP link`);
  }
  for (const { node } of ends) {
    if (!node) continue;
    if (node.hasAtmLink && node.kind !== 'atm-switch') {
      fields.report('nodes', `${quote(node.name)} has an ATM link already; only a switch has more`);
    }
    node.hasAtmLink = true;
  }
}

function checkNode({ fields, program, container }: DraftNode): void {
  const refusal = (key: string): string =>
    `a node of the ATM cloud runs the testbed's agents in its process, so it takes no "${key}"`;
  if (program) fields.reportKey('run', refusal('run'));
  if (container) fields.reportKey('image', refusal('image'));
  if (fields.get('isolation') === 'process') fields.reportKey('isolation', refusal('isolation'));
  if (entryOf(fields.value('atm'), 'subnets')) {
    fields.reportKey('atm', '"subnets" is for the whole lab; give it under "protocols"');
  }
}

function readMembers({ items, place }: List, nodes: Nodes, problems: Problems): DraftNode[] {
  const suits = ({ hasAtmLink, kind }: DraftNode): boolean => hasAtmLink && kind !== 'atm-switch';
  if (items.length < 2) problems.add(place, 'a subnet has two members or more');
  const members = new Set<DraftNode>();
  for (const item of items) {
    const node = nodes.find(item, suits);
    if (!node) continue;
    if (members.has(node)) problems.add(item.place, `${quote(node.name)} is listed twice`);
    if (suits(node)) members.add(node);
    else problems.add(item.place, `${quote(node.name)} is not a host or router with an ATM link`);
  }
  return [...members];
}

function addSubnet(
  members: readonly DraftNode[],
  place: Place,
  links: Links,
  problems: Problems,
): void {
  const name = `atm-subnet-${links.overlays.length + 1}`;
  const ends = members.map((node) => ({ node, values: DEFAULT_LINK_VALUES }));
  links.overlays.push(overlayLink({ kind: 'atm-subnet', name, ends }, place, links, problems));
}

function entryOf(map: Value | undefined, key: string): Value | undefined {
  return map?.kind === 'map' ? map.entries.get(key)?.value : undefined;
}
