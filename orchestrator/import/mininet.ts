/** What the options of a Mininet topology mean for a lab. */
import type { z } from 'zod';
import { bitRate, percentage, time } from '../../agents/core/units.js';
import { InputError } from '../errors.js';
import { LINK_VALUE_KEYS } from '../lab/link-values.js';
import { itemAt } from '../lab/plan.js';
import { quote } from '../lab/words.js';
import { groupBy } from '../lists.js';
import { type Edge, type Graph, type GraphNode, type OneWay, positionOf } from './graph.js';
import type { Notes } from './notes.js';
import type { TopoDescription } from './run-script.js';

type Options = Readonly<Record<string, string>>;

/** `label`, `position`, `cost` and `mtu` mean nothing to Mininet. Our export writes them. */
const NODE_OPTIONS = ['isSwitch', 'cls', 'label', 'position'];
const LINK_OPTIONS = [
  ...['node1', 'node2', 'port1', 'port2', 'params1', 'params2', 'cls', 'cls1', 'cls2', 'intf'],
  ...['bw', 'delay', 'jitter', 'loss', 'max_queue_size', 'label', 'cost', 'mtu'],
];

export function mininetGraph(topo: TopoDescription, path: string, notes: Notes): Graph {
  const linksOf = groupBy(
    topo.links.flatMap(({ ends }) => ends),
    (end) => end,
  );
  const nodes = topo.nodes.map((node, index) => {
    dropOthers(node.options, NODE_OPTIONS, 'node options', notes);
    const { label = node.name, position } = node.options;
    const kind = kindOf(node, linksOf.get(index)?.length ?? 0, notes);
    return { name: label, kind, position: positionOf(position) };
  });
  const edges = topo.links.map(({ ends, options }) => {
    for (const each of options) dropOthers(each, LINK_OPTIONS, 'link options', notes);
    const name = ends.map((end) => itemAt(topo.nodes, end).name).join('-');
    return edgeOf(ends, options, `${path}: the link ${quote(name)}`);
  });
  return { name: topo.name, nodes, edges };
}

/** Mininet has no routers. Scripts make one from a host, most often with a class of their own. */
function kindOf(
  { name, classes, options }: TopoDescription['nodes'][0],
  linkCount: number,
  notes: Notes,
): GraphNode['kind'] {
  if (options.isSwitch === 'True') return 'switch';
  if (classes.includes('LabHost')) return 'host';
  if (classes.includes('LabRouter')) return 'router';
  const hasRouterClass = classes.some((each) => /router|frr|quagga|^NAT$/i.test(each));
  if (hasRouterClass || (linkCount > 1 && /^(r\d|router)/i.test(name))) {
    notes.guessed('from their classes or names that these are routers', name);
    return 'router';
  }
  if (linkCount > 1) notes.guessed('that these are hosts, though they have several links', name);
  return 'host';
}

function edgeOf(ends: number[], [first, second]: [Options, Options], subject: string): Edge {
  const read = <Input>(
    options: Options,
    key: string,
    schema: z.ZodType<number | undefined, Input>,
    spell: (text: string) => Input,
  ): number | undefined => {
    const text = options[key];
    if (text === undefined) return undefined;
    const { data, error } = schema.safeParse(spell(text));
    if (!error) return data;
    throw new InputError(`${subject} has ${key}=${quote(text)}: ${error.issues[0]?.message}`);
  };
  // To tc, a time without a unit is in microseconds.
  const tcTime = (text: string): string => (/^[\d.]+$/.test(text) ? `${text}us` : text);
  const oneWay = (options: Options): OneWay => ({
    cost: read(options, 'cost', LINK_VALUE_KEYS.cost, Number),
    bitsPerSecond: read(options, 'bw', bitRate, (text) => `${text}Mbit`),
    delayMs: read(options, 'delay', time, tcTime),
    jitterMs: read(options, 'jitter', time, tcTime),
    lossRatio: read(options, 'loss', percentage, (text) => `${text}%`),
    queuePackets: read(options, 'max_queue_size', LINK_VALUE_KEYS.queue, Number),
  });
  const mtu = read(first, 'mtu', LINK_VALUE_KEYS.mtu, Number);
  return { ends, name: first.label, mtu, forward: oneWay(first), reverse: oneWay(second) };
}

function dropOthers(options: Options, read: readonly string[], what: string, notes: Notes): void {
  for (const key of Object.keys(options)) if (!read.includes(key)) notes.dropped(what, key);
}
