/** Reads the topology of a containerlab file. Its software and its configuration stay behind. */
import { z } from 'zod';
import { InputError } from '../errors.js';
import { Fields } from '../lab/fields.js';
import { formatCount, LIMITS } from '../lab/limits.js';
import { DEFAULT_LINK_VALUES, LINK_VALUE_KEYS, readEndValues } from '../lab/link-values.js';
import { Problems } from '../lab/problems.js';
import { readYaml, sizeLimitPassed } from '../lab/read-yaml.js';
import { describeValue, isNull, type Mapping, numberOf, type Value } from '../lab/values.js';
import { unknownWord } from '../lab/words.js';
import { type Edge, type Graph, type GraphNode, positionOf } from './graph.js';
import type { Notes } from './notes.js';

/** Our export keeps what containerlab has no key for in a node's `labels` and a link's `vars`. */
export const OWN_KEY = 'testbed';

const OWN_LINK_FORM = {
  what: "a link's values",
  shape: { name: z.string().optional(), ...LINK_VALUE_KEYS },
  sections: ['reverse'],
};

const NODE_KINDS = ['host', 'router', 'switch'] as const;
const SWITCH_KINDS = ['bridge', 'ovs-bridge'];
const HOST_KINDS =
  /^(linux|host|ext-container|k8s-kind|generic_vm|border0|ostinato|keysight_.*|spirent_.*)$/;
const ROUTER_IMAGES = /frr|quagga|bird|gobgp|vyos|holo|router/i;
/** In a link's short form, these stand for something outside the lab. */
const OUTSIDE_ENDS = ['host', 'macvlan', 'mgmt-net'];

const READ_KEYS = {
  file: ['name', 'topology'],
  topology: ['nodes', 'links', 'kinds', 'groups', 'defaults'],
  node: ['kind', 'group'],
  link: ['endpoints', 'type', 'mtu'],
  endpoint: ['node'],
};

export function readContainerlab(written: string, path: string, notes: Notes): Graph {
  const limit = sizeLimitPassed(written);
  if (limit !== undefined) throw new InputError(`${path}: a topology holds at most ${limit}`);
  const text = withVariableDefaults(written, notes);
  const problems = new Problems(path, text);
  const template = /^[ \t-]*\{\{|^[ \t]*[\w.-]+\{\{/m.exec(text);
  if (template) {
    const remedy = 'import the file that "containerlab deploy --export-rendered" writes';
    problems.stop(template.index, `this is a Go template; ${remedy}`);
  }
  const graph = new Reader(problems, notes).read(readYaml(text, problems));
  if (!problems.isEmpty) throw problems.toError();
  return graph;
}

/** `${NAME:=default}` and its like. The environment is not read, so a file always gives one lab. */
function withVariableDefaults(text: string, notes: Notes): string {
  return text.replace(/\$\{(\w+):?[-=]([^${}\n]*)\}/g, (_, name: string, fallback: string) => {
    notes.guessed('the defaults of the variables', name);
    return fallback;
  });
}

class Reader {
  private readonly indexes = new Map<string, number>();

  constructor(
    private readonly problems: Problems,
    private readonly notes: Notes,
  ) {}

  read(root: Value): Graph {
    const topology = at(root, 'topology');
    const section = at(topology, 'nodes');
    if (section?.kind !== 'map') {
      const isLab = at(root, 'nodes') !== undefined && at(root, 'links') !== undefined;
      const expected = 'expected a containerlab file, with a map of "nodes" under "topology"';
      const message = isLab ? 'this is a lab already: run it with "testbed run"' : expected;
      return this.problems.stop((section ?? topology ?? root).place, message);
    }
    this.dropOthers('file', root);
    this.dropOthers('topology', topology);
    const links = at(topology, 'links');
    if (links !== undefined && links.kind !== 'list') {
      this.problems.stop(links.place, `expected a list of links, found ${describeValue(links)}`);
    }
    if (section.entries.size > LIMITS.nodes) {
      this.problems.stop(section.place, `a lab has at most ${formatCount(LIMITS.nodes)} nodes`);
    }
    const nodes = [...section.entries].map(([name, { value }], index) => {
      if (value.kind !== 'map' && !isNull(value)) {
        this.problems.add(value.place, `expected a node's keys, found ${describeValue(value)}`);
      }
      this.indexes.set(name, index);
      return this.readNode(name, layersOf(value, topology));
    });
    const edges = (links?.items ?? []).flatMap((link) => this.readLink(link));
    return { name: textAt(root, 'name') ?? '', nodes, edges };
  }

  private readNode(name: string, layers: readonly Mapping[]): GraphNode {
    for (const layer of layers) this.dropOthers('node', layer);
    const label = (key: string): string | undefined =>
      inherited(layers, 'labels', `${OWN_KEY}.${key}`);
    const ownKind = NODE_KINDS.find((kind) => kind === label('kind'));
    return {
      name: label('name') ?? name,
      kind: ownKind ?? this.guessKind(name, layers),
      position: positionOf(label('position')),
    };
  }

  private guessKind(name: string, layers: readonly Mapping[]): GraphNode['kind'] {
    const kind = inherited(layers, 'kind')?.toLowerCase() ?? 'linux';
    if (SWITCH_KINDS.includes(kind)) return 'switch';
    const routes =
      !HOST_KINDS.test(kind) ||
      ROUTER_IMAGES.test(inherited(layers, 'image')?.split('/').at(-1) ?? '') ||
      inherited(layers, 'sysctls', 'net.ipv4.ip_forward') === '1';
    this.notes.guessed(`that these are ${routes ? 'routers' : 'hosts'}`, name);
    return routes ? 'router' : 'host';
  }

  private readLink(link: Value): Edge[] {
    const type = textAt(link, 'type')?.toLowerCase() ?? 'veth';
    if (!type.startsWith('veth')) {
      const node = textAt(at(link, 'endpoint'), 'node') ?? '';
      this.notes.dropped('links that leave the lab', `${node}-${type}`);
      return [];
    }
    const endpoints = at(link, 'endpoints');
    if (endpoints?.kind !== 'list' || endpoints.items.length !== 2) {
      const message = 'expected a link with two "endpoints", such as ["a:eth1", "b:eth1"]';
      this.problems.add((endpoints ?? link).place, message);
      return [];
    }
    this.dropOthers('link', link);
    this.notes.dropped('the names of interfaces');
    const names = endpoints.items.map((endpoint) => {
      this.dropOthers('endpoint', endpoint);
      const isShort = endpoint.kind === 'scalar';
      return (isShort ? endpoint.text.split(':')[0] : textAt(endpoint, 'node'))?.trim() ?? '';
    });
    if (names.some((name) => OUTSIDE_ENDS.includes(name) && !this.indexes.has(name))) {
      this.notes.dropped('links that leave the lab', names.join('-'));
      return [];
    }
    const ends = names.map((name, end) => this.indexOf(name, endpoints.items[end] ?? link));
    return [{ ends, mtu: this.readMtu(at(link, 'mtu')), ...this.readOwnValues(link) }];
  }

  private indexOf(name: string, { place }: Value): number {
    const index = this.indexes.get(name);
    if (index !== undefined) return index;
    const message = unknownWord('node', name, this.indexes.keys());
    this.problems.add(place, message);
    return 0;
  }

  private readMtu(value: Value | undefined): number | undefined {
    if (value === undefined) return undefined;
    const { data } = LINK_VALUE_KEYS.mtu.safeParse(numberOf(value));
    if (data !== undefined) return data;
    const message = `expected an MTU from 68 to 65535, found ${describeValue(value)}`;
    this.problems.add(value.place, message);
    return undefined;
  }

  private readOwnValues(link: Value): Pick<Edge, 'name' | 'forward' | 'reverse'> {
    const own = at(at(link, 'vars'), OWN_KEY);
    if (own === undefined) return { forward: {}, reverse: {} };
    const fields = new Fields(OWN_LINK_FORM, own, this.problems);
    const [forward, reverse] = readEndValues(fields, 2, this.problems);
    return {
      name: fields.get('name'),
      forward: { ...DEFAULT_LINK_VALUES, ...forward },
      reverse: { ...DEFAULT_LINK_VALUES, ...reverse },
    };
  }

  private dropOthers(noun: keyof typeof READ_KEYS, value: Value | undefined): void {
    for (const [key, entry] of value?.kind === 'map' ? value.entries : []) {
      const isRead = READ_KEYS[noun].includes(key.toLowerCase()) || holdsOnlyOurs(entry.value);
      if (!isRead) this.notes.dropped(`${noun} keys`, key);
    }
  }
}

function holdsOnlyOurs(value: Value): boolean {
  return value.kind === 'map' && [...value.entries.keys()].every((key) => key.startsWith(OWN_KEY));
}

/** Where containerlab looks for a node's keys, in order: the node, its group, its kind, the defaults. */
function layersOf(node: Value, topology: Value | undefined): Mapping[] {
  const defaults = at(topology, 'defaults');
  const named = (section: string, name: string | undefined): Value | undefined => {
    const all = at(topology, section);
    return all?.kind === 'map' && name ? all.entries.get(name)?.value : undefined;
  };
  const groupOf = (value: Value | undefined): Value | undefined =>
    named('groups', textAt(value, 'group'));
  const kindName = inherited([node, groupOf(node), groupOf(defaults), defaults], 'kind');
  const kind = named('kinds', kindName);
  const group = groupOf(node) ?? groupOf(kind) ?? groupOf(defaults);
  return [node, group, kind, defaults].filter((layer) => layer?.kind === 'map');
}

function inherited(layers: readonly (Value | undefined)[], ...path: string[]): string | undefined {
  const values = layers.map((layer) => path.reduce(at, layer));
  return values.find((value) => value?.kind === 'scalar')?.text;
}

function textAt(value: Value | undefined, key: string): string | undefined {
  return inherited([value], key);
}

/** As in a lab, the letter case of a key does not matter. */
function at(value: Value | undefined, key: string): Value | undefined {
  if (value?.kind !== 'map') return undefined;
  const spellings = [key, key.toUpperCase(), key.charAt(0).toUpperCase() + key.slice(1)];
  const found = spellings.map((spelling) => value.entries.get(spelling)).find(Boolean)?.value;
  return found && !isNull(found) ? found : undefined;
}
