/** Reads GraphML. No entity is expanded but XML's own five, and nothing outside the file is read. */
import { SaxesParser } from 'saxes';
import { formatCount, LIMITS } from '../lab/limits.js';
import type { Problems } from '../lab/problems.js';
import { quote } from '../lab/words.js';
import type { Notes } from './notes.js';
import { type Element, refuseTooMany, type ZooFile } from './zoo.js';

interface XmlElement {
  /** Without its namespace prefix. */
  readonly name: string;
  readonly place: number;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  text: string;
}

/** Elements and attributes together. */
const MOST_XML_ITEMS = 500_000;

export function readGraphml(text: string, problems: Problems, notes: Notes): ZooFile {
  const root = parseXml(text, problems);
  if (root.name !== 'graphml') {
    problems.stop(root.place, `expected GraphML, found the element ${quote(root.name)}`);
  }
  const [graph, second] = childrenOf(root, 'graph');
  if (graph === undefined) return problems.stop(root.place, 'this GraphML has no "graph" element');
  if (second !== undefined) problems.stop(second.place, 'a second graph; a file holds one');
  if (childrenOf(graph, 'hyperedge').length > 0) notes.dropped('"hyperedge" elements');

  const keys = childrenOf(root, 'key');
  const names = new Map(keys.map((key) => [key.attributes.id, nameOf(key)]));
  const all = (elements: readonly XmlElement[], noun: 'node' | 'edge'): Element[] => {
    refuseTooMany(noun, elements, problems);
    const defaults = defaultsFor(noun, keys, problems);
    return elements.map((element) => elementOf(element, names, defaults, problems));
  };
  const nodes = childrenOf(graph, 'node');
  for (const node of nodes.filter((each) => childrenOf(each, 'graph').length > 0)) {
    notes.dropped('the graphs inside the nodes', node.attributes.id);
  }
  const own = elementOf(graph, names, [], problems);
  if (graph.attributes.edgedefault === 'directed') own.attributes.set('directed', '1');
  return { graph: own, nodes: all(nodes, 'node'), edges: all(childrenOf(graph, 'edge'), 'edge') };
}

function nameOf({ attributes }: XmlElement): string {
  return (attributes['attr.name'] ?? attributes.id ?? '').toLowerCase();
}

/** Each element gets a copy of them, so their number is limited. */
const MOST_DEFAULTS = 32;

function defaultsFor(
  noun: string,
  keys: readonly XmlElement[],
  problems: Problems,
): [string, string][] {
  const defaults = keys
    .filter(({ attributes }) => [noun, 'all'].includes(attributes.for ?? 'all'))
    .flatMap((key) => childrenOf(key, 'default').map((value) => ({ key, value })));
  const excess = defaults[MOST_DEFAULTS];
  if (excess) problems.stop(excess.key.place, `at most ${MOST_DEFAULTS} keys may have a default`);
  return defaults.map(({ key, value }) => [nameOf(key), value.text]);
}

function elementOf(
  element: XmlElement,
  names: ReadonlyMap<string | undefined, string>,
  defaults: readonly [string, string][],
  problems: Problems,
): Element & { readonly attributes: Map<string, string> } {
  const data = new Map<string, string>();
  const repeated = new Set<string>();
  for (const { attributes, place, text } of childrenOf(element, 'data')) {
    const { key = '' } = attributes;
    const name = names.get(key) ?? problems.stop(place, `no "key" has the id ${quote(key)}`);
    if (data.has(name)) repeated.add(name);
    data.set(name, text);
  }
  // Edges name a node by its XML attribute. The Zoo also has data called "id".
  const structure = Object.entries(element.attributes).filter(([name]) =>
    ['id', 'source', 'target'].includes(name),
  );
  const attributes = new Map([...defaults, ...data, ...structure]);
  return { place: element.place, attributes, repeated };
}

function childrenOf({ children }: XmlElement, wanted: string): XmlElement[] {
  return children.filter(({ name }) => name === wanted);
}

function parseXml(text: string, problems: Problems): XmlElement {
  const parser = new SaxesParser();
  // XML allows nothing before its declaration, but a pasted file often starts with an empty line.
  const start = text.length - text.trimStart().length;
  const here = (): number => Math.max(0, start + parser.position - 1);
  const document: XmlElement = { name: '', place: 0, attributes: {}, children: [], text: '' };
  const open = [document];
  let items = 0;
  const countItem = (): void => {
    if (++items <= MOST_XML_ITEMS) return;
    const most = formatCount(MOST_XML_ITEMS);
    problems.stop(here(), `GraphML holds at most ${most} elements and attributes`);
  };
  const addText = (piece: string): void => {
    const inner = open.at(-1);
    if (inner?.name === 'data' || inner?.name === 'default') inner.text += piece;
  };

  parser.on('error', ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 200);
    problems.stop(here(), `not valid XML: ${cause}`);
  });
  parser.on('doctype', (doctype) => {
    if (!doctype.includes('<!ENTITY')) return;
    const message = 'declared entities are not expanded; write their text in their place';
    problems.stop(text.indexOf('<!ENTITY'), message);
  });
  parser.on('attribute', countItem);
  parser.on('opentag', (tag) => {
    countItem();
    const place = text.lastIndexOf('<', here());
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    const element = { name, place, attributes: { ...tag.attributes }, children: [], text: '' };
    open.at(-1)?.children.push(element);
    if (open.push(element) > LIMITS.nesting + 1) {
      problems.stop(place, `elements nest at most ${LIMITS.nesting} deep`);
    }
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text.slice(start)).close();
  return document.children[0] ?? document;
}
