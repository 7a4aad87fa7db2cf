/** The topologies that `mn --topo` knows by itself, with its names and its order. They need no Mininet. */
import { InputError } from '../errors.js';
import { refuseIfTooLarge } from '../generate/request.js';
import { advice, quote } from '../lab/words.js';
import { range } from '../lists.js';
import type { Edge, Graph, GraphNode } from './graph.js';

interface Form {
  /** In their order, each with its least value and its default. */
  readonly parameters: readonly (readonly [name: string, least: number, usual?: number])[];
  readonly build: (topo: Topo, ...values: number[]) => void;
}

/** Beyond this, a tree that branches is too large anyway. */
const DEEPEST_TREE = 1000;

const FORMS: ReadonlyMap<string, Form> = new Map<string, Form>([
  ['minimal', { parameters: [], build: (topo) => single(topo, 2) }],
  ['single', { parameters: [['k', 1, 2]], build: single }],
  // It differs from "single" only in the numbers of the switch's ports.
  ['reversed', { parameters: [['k', 1, 2]], build: single }],
  [
    'linear',
    {
      parameters: [
        ['k', 1, 2],
        ['n', 0, 1],
      ],
      build: linear,
    },
  ],
  [
    'tree',
    {
      parameters: [
        ['depth', 1, 1],
        ['fanout', 1, 2],
      ],
      build: tree,
    },
  ],
  [
    'torus',
    {
      parameters: [
        ['x', 3],
        ['y', 3],
        ['n', 0, 1],
      ],
      build: torus,
    },
  ],
]);

export function isMininetForm(text: string): boolean {
  return FORMS.has(wordsOf(text)[0] ?? '');
}

/** `text` is such as `tree,depth=2,fanout=3` or `linear,4`. */
export function mininetForm(text: string): Graph {
  const [name = '', ...words] = wordsOf(text);
  const form = FORMS.get(name);
  if (form === undefined) {
    const known = advice(name, FORMS.keys());
    throw new InputError(`Without a script, Mininet has no topology ${quote(name)}${known}`);
  }
  const topo = new Topo();
  form.build(topo, ...valuesOf(name, form, words));
  return { name, nodes: topo.nodes, edges: topo.edges };
}

function wordsOf(text: string): string[] {
  return text.toLowerCase().replace(/\s/g, '').split(',');
}

function valuesOf(form: string, { parameters }: Form, words: readonly string[]): number[] {
  const keys = parameters.map(([key]) => key);
  const unnamed = [...keys];
  const given = new Map<string, string>();
  for (const word of words) {
    const [key = '', value = ''] = word.includes('=') ? word.split('=') : [unnamed.shift(), word];
    if (!keys.includes(key)) {
      const takes = keys.join(' and ') || 'no value';
      throw new InputError(`${form} takes ${takes}, and has no use for ${quote(word)}`);
    }
    if (given.has(key)) throw new InputError(`${form} is given ${key} twice`);
    given.set(key, value);
  }
  return parameters.map(([key, least, usual]) => {
    const text = given.get(key) ?? String(usual ?? '');
    if (/^\d{1,6}$/.test(text) && Number(text) >= least) return Number(text);
    const found = text === '' ? 'none' : quote(text);
    throw new InputError(
      `${form} needs a whole number from ${least} to 999999 as ${key}, found ${found}`,
    );
  });
}

class Topo {
  readonly nodes: GraphNode[] = [];
  readonly edges: Edge[] = [];

  add(kind: 'host' | 'switch', name: string): number {
    return this.nodes.push({ kind, name }) - 1;
  }

  link(from: number, to: number): void {
    this.edges.push({ ends: [from, to], forward: {}, reverse: {} });
  }
}

function single(topo: Topo, hosts: number): void {
  refuseIfTooLarge(hosts + 1, hosts);
  const hub = topo.add('switch', 's1');
  for (const host of range(hosts)) topo.link(topo.add('host', `h${host + 1}`), hub);
}

function linear(topo: Topo, switches: number, hostsEach: number): void {
  refuseIfTooLarge(switches * (hostsEach + 1), 0);
  let last: number | undefined;
  for (let number = 1; number <= switches; number++) {
    const next = topo.add('switch', `s${number}`);
    for (const host of range(hostsEach)) {
      topo.link(topo.add('host', hostsEach === 1 ? `h${number}` : `h${host + 1}s${number}`), next);
    }
    if (last !== undefined) topo.link(next, last);
    last = next;
  }
}

function tree(topo: Topo, depth: number, fanout: number): void {
  if (depth > DEEPEST_TREE) throw new InputError(`tree takes a depth of at most ${DEEPEST_TREE}`);
  refuseIfTooLarge(
    range(depth + 1).reduce((sum, level) => sum + fanout ** level, 0),
    0,
  );
  let [hosts, switches] = [0, 0];
  const grow = (levels: number): number => {
    if (levels === 0) return topo.add('host', `h${++hosts}`);
    const parent = topo.add('switch', `s${++switches}`);
    for (let child = 0; child < fanout; child++) topo.link(parent, grow(levels - 1));
    return parent;
  };
  grow(depth);
}

function torus(topo: Topo, rows: number, columns: number, hostsEach: number): void {
  refuseIfTooLarge(rows * columns * (hostsEach + 1), 0);
  const cells = range(rows).flatMap((row) => range(columns).map((column) => ({ row, column })));
  for (const { row, column } of cells) {
    const place = `${row + 1}x${column + 1}`;
    const hub = topo.add('switch', `s${place}`);
    for (const host of range(hostsEach)) {
      topo.link(topo.add('host', hostsEach === 1 ? `h${place}` : `h${place}x${host + 1}`), hub);
    }
  }
  const switchAt = (row: number, column: number): number =>
    ((row % rows) * columns + (column % columns)) * (hostsEach + 1);
  for (const { row, column } of cells) {
    topo.link(switchAt(row, column), switchAt(row, column + 1));
    topo.link(switchAt(row, column), switchAt(row + 1, column));
  }
}
