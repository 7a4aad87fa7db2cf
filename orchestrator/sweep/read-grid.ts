/** A study's `set` and `grid`. What a path means is found out when it is applied, in `labs.ts`. */
import type { Problems } from '../lab/problems.js';
import { describeValue, type Entry, isNull, type Value } from '../lab/values.js';
import { quote } from '../lab/words.js';
import type { Axis, Choice, Setting } from './study.js';

export function readSettings(map: Value | undefined, problems: Problems): Setting[] {
  return entriesOf(map, 'settings, such as { links.0.delay: 5ms }', problems).map(
    ([path, entry]) => {
      refuseSeed(path, entry, problems);
      return { path, value: entry.value };
    },
  );
}

export function readGrid(map: Value | undefined, problems: Problems): Axis[] {
  return entriesOf(map, 'a grid, such as { links.0.delay: [1ms, 5ms] }', problems).map(
    ([key, entry]) => {
      refuseSeed(key, entry, problems);
      return { key, choices: readChoices(key, entry.value, problems) };
    },
  );
}

/** On one line. A scalar keeps its spelling, so that the lab's schema decides what it is. */
export function yamlOf(value: Value): string {
  if (value.kind === 'list') return `[${value.items.map(yamlOf).join(', ')}]`;
  if (value.kind === 'scalar') return isNull(value) ? 'null' : spelt(value.text, value.quoted);
  const pairs = [...value.entries].map(([key, each]) => `${spelt(key)}: ${yamlOf(each.value)}`);
  return `{${pairs.join(', ')}}`;
}

export function labelOf(value: Value): string {
  return value.kind === 'scalar' && !isNull(value) ? value.text : yamlOf(value);
}

function readChoices(key: string, value: Value, problems: Problems): Choice[] {
  if (value.kind === 'map' && value.entries.size > 0) {
    return [...value.entries].map(([label, entry]) => {
      return { label, settings: readSettings(entry.value, problems) };
    });
  }
  if (value.kind !== 'list' || value.items.length === 0) {
    const expected = 'expected a list of values, or a map from names to settings';
    problems.add(value.place, `${expected}, found ${describeValue(value)}`);
    return [];
  }
  const labels = new Set<string>();
  return value.items.map((item) => {
    const label = labelOf(item);
    if (labels.has(label)) problems.add(item.place, `the value ${quote(label)} is repeated`);
    labels.add(label);
    return { label, settings: [{ path: key, value: item }] };
  });
}

function spelt(text: string, isQuoted = false): string {
  return isQuoted || /[,:#[\]{}\p{Cc}]/u.test(text) ? JSON.stringify(text) : text;
}

function refuseSeed(path: string, { place }: Entry, problems: Problems): void {
  if (/^(generate\.)?seeds?$/i.test(path)) {
    problems.add(place, 'give seeds with "seeds", at the top level of the study');
  }
}

export function entriesOf(
  map: Value | undefined,
  what: string,
  problems: Problems,
): [string, Entry][] {
  if (map === undefined || isNull(map)) return [];
  if (map.kind === 'map') return [...map.entries];
  problems.add(map.place, `expected ${what}, found ${describeValue(map)}`);
  return [];
}
