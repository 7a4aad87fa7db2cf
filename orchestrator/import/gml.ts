/** Reads GML: a list of keys, each with a number, a quoted string or a list in brackets. */
import { decodeHTMLStrict } from 'entities/decode';
import { formatCount, LIMITS } from '../lab/limits.js';
import type { Problems } from '../lab/problems.js';
import { quote } from '../lab/words.js';
import { type Element, refuseTooMany, type ZooFile } from './zoo.js';

interface Pair {
  /** In lower case. */
  readonly key: string;
  readonly place: number;
  readonly value: string | Pair[];
}

interface Token {
  readonly text: string;
  readonly place: number;
}

const KEY = /^[a-z_]\w*$/i;

export function readGml(text: string, problems: Problems): ZooFile {
  const [graph, second] = parse(text, problems).filter(({ key }) => key === 'graph');
  if (graph === undefined || typeof graph.value === 'string') {
    return problems.stop(graph?.place ?? 0, 'expected GML, with "graph [ ... ]"');
  }
  if (second !== undefined) problems.stop(second.place, 'a second graph; a file holds one');
  const pairs = graph.value;
  const all = (noun: 'node' | 'edge'): Element[] => {
    const lists = pairs.filter(({ key }) => key === noun);
    refuseTooMany(noun, lists, problems);
    return lists.map((list) => elementOf(list, problems));
  };
  const own = pairs.filter(({ key }) => key !== 'node' && key !== 'edge');
  return {
    graph: elementOf({ ...graph, value: own }, problems),
    nodes: all('node'),
    edges: all('edge'),
  };
}

function elementOf({ key: noun, place, value }: Pair, problems: Problems): Element {
  if (typeof value === 'string') return problems.stop(place, `expected "[" after "${noun}"`);
  const attributes = new Map<string, string>();
  const repeated = new Set<string>();
  for (const pair of value) {
    if (attributes.has(pair.key)) repeated.add(pair.key);
    attributes.set(pair.key, typeof pair.value === 'string' ? pair.value : '');
  }
  return { place, attributes, repeated };
}

function parse(text: string, problems: Problems): Pair[] {
  const top: Pair[] = [];
  const open: (Pair & { readonly value: Pair[] })[] = [];
  const tokens = tokensOf(text, problems);
  for (const { text: word, place } of tokens) {
    if (word === ']') {
      if (open.pop() === undefined) problems.stop(place, 'this "]" closes no list');
      continue;
    }
    if (!KEY.test(word)) {
      const found = quote(word);
      problems.stop(place, `expected a key, found ${found}; text with spaces needs double quotes`);
    }
    const key = word.toLowerCase();
    const value = tokens.next().value?.text;
    if (value === undefined || value === ']') {
      return problems.stop(place, `the key ${quote(word)} has no value`);
    }
    const siblings = open.at(-1)?.value ?? top;
    if (value === '[') {
      const list = { key, place, value: [] };
      siblings.push(list);
      if (open.push(list) > LIMITS.nesting) {
        problems.stop(place, `lists nest at most ${LIMITS.nesting} deep`);
      }
    } else {
      const isString = value.startsWith('"');
      siblings.push({ key, place, value: isString ? decodeHTMLStrict(value.slice(1, -1)) : value });
    }
  }
  const unclosed = open.at(-1);
  if (unclosed) problems.stop(unclosed.place, 'this list has no "]"; is the file cut short?');
  return top;
}

/** A string has no escapes: it holds a quote as `&quot;`. A comment runs from `#` to the line's end. */
function* tokensOf(text: string, problems: Problems): Generator<Token, undefined> {
  let count = 0;
  for (const { 0: word, index: place } of text.matchAll(/"[^"]*"?|#.*|[[\]]|[^\s[\]"#]+/g)) {
    if (++count > LIMITS.tokens) {
      problems.stop(place, `GML holds at most ${formatCount(LIMITS.tokens)} keys and values`);
    }
    if (word.startsWith('"') && (word.length === 1 || !word.endsWith('"'))) {
      problems.stop(place, 'this string has no closing quote');
    }
    if (!word.startsWith('#')) yield { text: word, place };
  }
}
