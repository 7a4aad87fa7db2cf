/** A containerlab file of Linux containers, with the lab's addresses and unicast routes. */
import { Document, isSeq, visit } from 'yaml';
import { OWN_KEY } from '../import/containerlab.js';
import type { Notes } from '../import/notes.js';
import { spellBothWays, spellOneWay } from '../import/one-way.js';
import {
  itemAt,
  type Plan,
  type PlannedInterface,
  type PlannedLink,
  type PlannedNode,
} from '../lab/plan.js';
import { unicodeEscape } from '../lab/words.js';
import { Addressing } from './addressing.js';
import { ethernetLinks, hasUsualName, Identifiers, plainName } from './identifiers.js';

const IMAGE = 'alpine:3';

/** In an endpoint, the keywords stand for something outside the lab. */
const NAME_RULES = { mostCharacters: 32, keywords: ['host', 'macvlan'] };

export function containerlabFile(plan: Plan, notes: Notes): string {
  const identifiers = new Identifiers(plan, NAME_RULES, notes);
  const addressing = new Addressing(plan);
  const links = ethernetLinks(plan);
  const nodes = new Map<string, unknown>();
  for (const node of plan.nodes) {
    const name = identifiers.node(node.index);
    nodes.set(name, nodeOf(node, name, addressing, notes));
  }
  for (const link of links) {
    const name = identifiers.lan(link);
    if (name !== undefined) nodes.set(name, bridgeOf(link));
  }
  return yamlOf({
    name: plan.name.replace(/^(?![a-z\d][\w.-]*$).*/is, plainName),
    topology: {
      defaults: { kind: 'linux', image: IMAGE },
      nodes: Object.fromEntries(nodes),
      links: links.flatMap((link) => linksOf(link, plan, identifiers, notes)),
    },
  });
}

/** `eth0` is containerlab's own, for management. */
function interfaceName({ index }: Pick<PlannedInterface, 'index'>): string {
  return `eth${index + 1}`;
}

function nodeOf(node: PlannedNode, name: string, addressing: Addressing, notes: Notes): unknown {
  const { kind, container, program, protocols, position } = node;
  if (program || container?.command) notes.dropped('the programs of', node.name);
  if (container === undefined) notes.guessed(`the image ${IMAGE} for nodes that name none`);
  if (kind === 'router') {
    for (const { key } of protocols) notes.dropped('protocols, which an image must bring', key);
  }
  const commands = [
    ...addressing.addressCommands(node, interfaceName),
    ...addressing.routeCommands(node),
    ...addressing.multicastCommands(node, interfaceName),
  ];
  return {
    image: container?.image,
    labels: labelsOf(kind, node.name === name ? undefined : node.name, position?.join(',')),
    sysctls: { 'net.ipv4.ip_forward': kind === 'router' ? 1 : 0 },
    exec: commands.map((command) => `ip ${command}`),
  };
}

/** The kind `bridge` would need one made beforehand on the machine, so a container holds it. */
function bridgeOf({ name, ends }: PlannedLink): unknown {
  const ports = ends.map((_, index) => `ip link set ${interfaceName({ index })} master br0`);
  return {
    labels: labelsOf('switch', name),
    exec: ['ip link add br0 type bridge', ...ports, 'ip link set br0 up'],
  };
}

function labelsOf(kind: string, name?: string, position?: string): unknown {
  const labels = Object.entries({ kind, name, position });
  return Object.fromEntries(labels.map(([key, value]) => [`${OWN_KEY}.${key}`, value]));
}

function linksOf(link: PlannedLink, plan: Plan, identifiers: Identifiers, notes: Notes): unknown[] {
  const [forward, reverse] = [itemAt(link.ends, 0).values, itemAt(link.ends, 1).values];
  const shaping = [forward, reverse].flatMap((values) => Object.keys(spellOneWay(values)));
  for (const key of shaping.filter((each) => each !== 'cost')) {
    notes.dropped('link values that containerlab does not apply, but for a record in "vars"', key);
  }
  const endpoint = (end: PlannedInterface): string =>
    `${identifiers.node(end.node)}:${interfaceName(end)}`;
  const linkOf = (endpoints: string[], own: object): unknown => ({
    endpoints,
    mtu: link.mtu,
    vars: Object.keys(own).length > 0 ? { [OWN_KEY]: own } : undefined,
  });
  const lan = identifiers.lan(link);
  if (lan === undefined) {
    const name = hasUsualName(link, plan) ? {} : { name: link.name };
    return [linkOf(link.ends.map(endpoint), { ...name, ...spellBothWays(forward, reverse) })];
  }
  // A LAN's values go on the way up to its bridge. On the way down only a limit can count twice.
  const down = { bitsPerSecond: forward.bitsPerSecond, queuePackets: forward.queuePackets };
  return link.ends.map((end, index) =>
    linkOf([endpoint(end), `${lan}:${interfaceName({ index })}`], spellBothWays(forward, down)),
  );
}

/**
 * Before containerlab parses a file, it runs it as a Go template and replaces `$NAME` in it. Every
 * string is in double quotes, so escapes can hide `{{` and `$` from both.
 */
function yamlOf(contents: unknown): string {
  const document = new Document(contents, { version: '1.1', aliasDuplicateObjects: false });
  visit(document, {
    Pair(_, { key, value }) {
      if (isSeq(value) && String(key) === 'endpoints') value.flow = true;
    },
  });
  const text = document.toString({
    defaultStringType: 'QUOTE_DOUBLE',
    defaultKeyType: 'PLAIN',
    doubleQuotedAsJSON: true,
    flowCollectionPadding: false,
    lineWidth: 0,
  });
  return text.replace(/[${\p{Cf}\u2028\u2029\ufffe\uffff]/gu, (character) =>
    character.length === 1 ? unicodeEscape(character) : character,
  );
}
