/** What the attributes of the Internet Topology Zoo mean, in GML and in GraphML alike. */
import { bitRate } from '../../agents/core/units.js';
import { formatCount, LIMITS } from '../lab/limits.js';
import { itemAt } from '../lab/plan.js';
import type { Problems } from '../lab/problems.js';
import { quote } from '../lab/words.js';
import { type Edge, type Graph, type GraphNode, type Position, turned } from './graph.js';
import type { Notes } from './notes.js';

export interface ZooFile {
  readonly graph: Element;
  readonly nodes: readonly Element[];
  readonly edges: readonly Element[];
}

export interface Element {
  readonly place: number;
  /** By their names in lower case. */
  readonly attributes: ReadonlyMap<string, string>;
  /** The attributes that it has more than once. */
  readonly repeated: ReadonlySet<string>;
}

const READ_ATTRIBUTES = {
  graph: ['label', 'directed', 'multigraph'],
  node: ['id', 'label', 'longitude', 'latitude', 'hyperedge'],
  edge: ['source', 'target', 'linkspeedraw', 'linkspeed', 'linkspeedunits', 'linklabel'],
};

const EARTH_RADIUS_KM = 6371;
/** Two thirds of its speed in a vacuum. */
const LIGHT_IN_FIBRE_KM_PER_MS = 200;

/** SONET's OC-1 and SDH's STM-1, of which the others are multiples, and the older carriers. */
const CARRIER_BITS_PER_SECOND: ReadonlyMap<string, number> = new Map([
  ...[1, 3, 12, 24, 48, 192, 768].map((n) => [`oc${n}`, n * 51_840_000] as const),
  ...[1, 4, 16, 64, 256].map((n) => [`stm${n}`, n * 155_520_000] as const),
  ['t1', 1_544_000],
  ['ds1', 1_544_000],
  ['t3', 44_736_000],
  ['ds3', 44_736_000],
  ['e1', 2_048_000],
  ['e3', 34_368_000],
]);

export function zooGraph(file: ZooFile, problems: Problems, notes: Notes): Graph {
  checkElements('graph', [file.graph], problems, notes);
  checkElements('node', file.nodes, problems, notes);
  checkElements('edge', file.edges, problems, notes);

  const indexes = new Map<string, number>();
  const nodes = file.nodes.map((element, index) => {
    const id = required(element, 'node', 'id', problems);
    if (indexes.has(id)) problems.add(element.place, `another node has the id ${quote(id)}`);
    indexes.set(id, index);
    return nodeOf(element, id, problems, notes);
  });
  const edges = file.edges.map((element) => {
    const ends = ['source', 'target'].map((key) => {
      const id = required(element, 'edge', key, problems);
      return indexes.get(id) ?? problems.stop(element.place, `no node has the id ${quote(id)}`);
    });
    return edgeOf(element, ends, nodes, problems, notes);
  });
  if (!problems.isEmpty) throw problems.toError();

  const isDirected = textOf(file.graph, 'directed') === '1';
  const name = textOf(file.graph, 'label') ?? '';
  return { name, nodes, edges: inOrder(isDirected ? paired(edges, notes) : edges) };
}

/** The Zoo's two files of a network list its edges in different orders. */
function inOrder(edges: readonly Edge[]): Edge[] {
  const rank = ({ ends: [from = 0, to = 0] }: Edge): number => from * LIMITS.nodes + to;
  const rising = edges.map((edge) => (rank(turned(edge)) < rank(edge) ? turned(edge) : edge));
  return rising.sort((a, b) => rank(a) - rank(b));
}

/** Asked before the elements are made, so that the refusal is quick. */
export function refuseTooMany(
  noun: 'node' | 'edge',
  items: readonly Pick<Element, 'place'>[],
  problems: Problems,
): void {
  const most = noun === 'node' ? LIMITS.nodes : LIMITS.links;
  const excess = items[most];
  if (excess) problems.stop(excess.place, `a graph has at most ${formatCount(most)} ${noun}s`);
}

function checkElements(
  noun: keyof typeof READ_ATTRIBUTES,
  elements: readonly Element[],
  problems: Problems,
  notes: Notes,
): void {
  for (const { place, attributes, repeated } of elements) {
    for (const key of attributes.keys()) {
      if (!READ_ATTRIBUTES[noun].includes(key)) notes.dropped(`${noun} attributes`, key);
      else if (repeated.has(key)) problems.add(place, `this ${noun} has ${quote(key)} twice`);
    }
  }
}

function nodeOf(element: Element, id: string, problems: Problems, notes: Notes): GraphNode {
  // The Zoo draws a shared medium, or a place where fibres meet, as a node without a name.
  const isJunction = textOf(element, 'hyperedge') === '1';
  const label = textOf(element, 'label');
  const name = isJunction && (label ?? 'None') === 'None' ? `junction-${id}` : (label ?? id);
  if (isJunction) notes.guessed('that junctions are routers', name);

  const longitude = numberOf(element, 'longitude', 360, problems);
  const latitude = numberOf(element, 'latitude', 90, problems);
  if (longitude !== undefined && latitude !== undefined) {
    return { name, kind: 'router', position: [longitude, latitude] };
  }
  notes.guessed('no delay on the links of nodes without coordinates', name);
  return { name, kind: 'router' };
}

function edgeOf(
  element: Element,
  ends: readonly number[],
  nodes: readonly GraphNode[],
  problems: Problems,
  notes: Notes,
): Edge {
  const [from, to] = ends.map((end) => itemAt(nodes, end).position);
  const delayMs = from && to && distanceKm(from, to) / LIGHT_IN_FIBRE_KM_PER_MS;
  if (delayMs)
    notes.guessed(`delays from distance, at ${LIGHT_IN_FIBRE_KM_PER_MS} km a millisecond`);
  const values = {
    delayMs: delayMs && Number(delayMs.toFixed(3)),
    bitsPerSecond: rateOf(element, problems, notes),
  };
  return { ends, forward: values, reverse: values };
}

/** Along a great circle, by the haversine formula. */
function distanceKm([fromX, fromY]: Position, [toX, toY]: Position): number {
  const radians = (degrees: number): number => (degrees * Math.PI) / 180;
  const haversine = (degrees: number): number => Math.sin(radians(degrees) / 2) ** 2;
  const narrowing = Math.cos(radians(fromY)) * Math.cos(radians(toY));
  const sum = haversine(toY - fromY) + narrowing * haversine(toX - fromX);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(Math.min(1, sum)));
}

function rateOf(element: Element, problems: Problems, notes: Notes): number | undefined {
  const raw = numberOf(element, 'linkspeedraw', Number.MAX_VALUE, problems);
  const [speed, prefix = '', label] = ['linkspeed', 'linkspeedunits', 'linklabel'].map((key) =>
    textOf(element, key),
  );
  const stated = raw === undefined ? speed && `${speed} ${prefix}` : `${raw} `;
  if (stated !== undefined) {
    // A bare LinkSpeed could be in any unit.
    const hasUnit = raw !== undefined || prefix !== '';
    const rate = hasUnit ? bitRate.safeParse(`${stated}bit`).data : undefined;
    if (rate !== undefined) return rate;
    notes.dropped('speeds that have no unit, or are not from 8bit to 1Tbit', stated.trim());
  }
  const rate = label && (bitRate.safeParse(label).data ?? carrierRate(label));
  if (rate) notes.guessed('rates from the labels', label);
  else if (label) notes.dropped('link labels that state no one rate', label);
  if (!rate) notes.guessed('no limit on links that state no rate');
  return rate || undefined;
}

/** Of a label such as `OC-192c` or `OC48/STM16`. */
function carrierRate(label: string): number | undefined {
  const names = label.slice(0, LIMITS.nameCharacters).toLowerCase().split('/');
  const rates = names.map((name) => CARRIER_BITS_PER_SECOND.get(name.replace(/[- ]|c$/g, '')));
  return new Set(rates).size === 1 ? rates[0] : undefined;
}

/** In a directed graph, an edge and a later one that leads back are one link. */
function paired(edges: readonly Edge[], notes: Notes): Edge[] {
  notes.guessed('that directed edges carry both ways, and that two opposite ones are one link');
  const links: Edge[] = [];
  const unpaired = new Map<string, number[]>();
  for (const edge of edges) {
    const opposite = unpaired.get(edge.ends.toReversed().join())?.pop();
    if (opposite !== undefined) {
      links[opposite] = { ...itemAt(links, opposite), reverse: edge.forward };
      continue;
    }
    const waiting = unpaired.get(edge.ends.join()) ?? [];
    unpaired.set(edge.ends.join(), waiting);
    waiting.push(links.push(edge) - 1);
  }
  return links;
}

function textOf({ attributes }: Element, key: string): string | undefined {
  return attributes.get(key)?.trim() || undefined;
}

function required(element: Element, noun: string, key: string, problems: Problems): string {
  return textOf(element, key) ?? problems.stop(element.place, `this ${noun} has no "${key}"`);
}

function numberOf(
  element: Element,
  key: string,
  most: number,
  problems: Problems,
): number | undefined {
  const text = textOf(element, key);
  if (text === undefined || /^nan$/i.test(text)) return undefined;
  if (Math.abs(Number(text)) <= most) return Number(text);
  const range = most < Number.MAX_VALUE ? ` from -${most} to ${most}` : '';
  const remedy = /^-?\d+,\d/.test(text) ? '; write a decimal point, and no comma' : '';
  problems.add(element.place, `expected a ${key}${range}, found ${quote(text)}${remedy}`);
  return undefined;
}
