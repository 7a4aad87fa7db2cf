/** `--set key.path=value`. Each change copies the path to it, so nothing leaks through an alias. */
import { LIMITS } from './limits.js';
import type { Problems } from './problems.js';
import { readYaml } from './read-yaml.js';
import {
  booleanOf,
  describeValue,
  emptyMapping,
  isNull,
  type List,
  type Mapping,
  type Place,
  type Value,
  wrapped,
} from './values.js';
import { quote, unknownWord } from './words.js';

export interface Overrides {
  readonly seed?: number;
  /** As typed: the lab's own keys of these names judge them. */
  readonly trace?: string;
  readonly snapLength?: string;
  /** Each is `key.path=value`. Later ones win. */
  readonly set?: readonly string[];
}

/** `vary` is of the same form as `set`, and wins over it and over the other flags. */
export function applyOverrides(
  root: Value,
  overrides: Overrides & { readonly vary?: readonly string[] },
  problems: Problems,
): Value {
  const { set = [], seed, trace, snapLength, vary = [] } = overrides;
  const flags = Object.entries({ seed, trace, 'snap-length': snapLength }).filter(
    ([, value]) => value !== undefined,
  );
  const changes = [
    ...set.map((setting) => ({ setting, argument: `--set ${setting}` })),
    ...flags.map(([key, value]) => ({ setting: `${key}=${value}`, argument: `--${key} ${value}` })),
    ...vary.map((setting) => ({ setting, argument: `--vary ${setting}` })),
  ];
  return changes.reduce(
    (lab, { setting, argument }) => applySetting(lab, setting, { argument }, problems),
    root,
  );
}

function applySetting(root: Value, setting: string, place: Place, problems: Problems): Value {
  const equals = setting.indexOf('=');
  const path = setting.slice(0, equals).trim().split('.');
  if (equals < 0 || path.includes('') || path.length > LIMITS.nesting) {
    problems.add(place, 'expected key.path=value, such as links.0.delay=5ms');
    return root;
  }
  const value = readYaml(setting.slice(equals + 1), problems, place);
  return new Change(value, place, problems).within(root, path, []);
}

class Change {
  constructor(
    private readonly value: Value,
    private readonly place: Place,
    private readonly problems: Problems,
  ) {}

  /** `trail` is the path to `target`, and `path` the rest. A change that fails leaves `target`. */
  within(target: Value, path: readonly string[], trail: readonly string[]): Value {
    if (path.length === 0) return this.value;
    const parent = this.longForm(target, path, trail);
    if (parent.kind === 'map') return this.withinMap(parent, path, trail);
    if (parent.kind === 'list') return this.withinList(parent, path, trail);
    const found = describeValue(target);
    this.problems.add(this.place, `${quote(trail.join('.'))} is ${found}, which has no keys`);
    return target;
  }

  private longForm(target: Value, path: readonly string[], trail: readonly string[]): Value {
    const section = trail.length === 2 ? trail[0] : undefined;
    const isIndexed = isIndex(path[0] ?? '');
    if (isNull(target) || booleanOf(target) !== undefined) {
      const isList = isIndexed && trail.join() !== 'nodes' && trail.at(-1) !== 'addresses';
      return isList ? { kind: 'list', place: this.place, items: [] } : emptyMapping(this.place);
    }
    if (section === 'nodes' && target.kind === 'scalar') return wrapped('kind', target);
    if (section === 'links' && target.kind === 'list' && !isIndexed)
      return wrapped('nodes', target);
    return target;
  }

  private withinMap(map: Mapping, path: readonly string[], trail: readonly string[]): Value {
    const holdsNames = trail.join() === 'nodes' || trail.at(-1) === 'addresses';
    const keys = [...map.entries.keys()];
    const [first = ''] = path;
    const [key, rest] = leadingName(path, keys) ?? [
      holdsNames ? first : (keys.find((known) => isSameKeyword(known, first)) ?? first),
      path.slice(1),
    ];
    const old = map.entries.get(key);
    if (trail.join() === 'nodes' && old === undefined && rest.length > 0 && rest[0] !== 'kind') {
      this.problems.add(this.place, unknownWord('node', key, keys));
      return map;
    }
    const child = old?.value ?? this.nothing();
    const value = this.within(child, rest, [...trail, holdsNames ? key : key.toLowerCase()]);
    const entries = new Map(map.entries).set(key, { place: old?.place ?? this.place, value });
    return { ...map, entries };
  }

  private withinList(list: List, path: readonly string[], trail: readonly string[]): Value {
    const names = trail.join() === 'links' ? list.items.map(writtenLinkName) : [];
    const named = leadingName(path, names);
    const [step, rest] = named ?? [path[0] ?? '', path.slice(1)];
    const index = named === undefined ? Number(step) : names.indexOf(step);
    const { length } = list.items;
    if (named === undefined && !isIndex(step) && names.length > 0) {
      this.problems.add(this.place, unknownWord('link', step, names));
      return list;
    }
    if (named === undefined && (!isIndex(step) || index > length - Math.min(rest.length, 1))) {
      const size = `${quote(trail.join('.'))} is a list of ${length}, counted from 0`;
      this.problems.add(this.place, `${size}, so it has no item ${quote(step)}`);
      return list;
    }
    const items = [...list.items];
    items[index] = this.within(items[index] ?? this.nothing(), rest, [...trail, step]);
    return { ...list, items };
  }

  private nothing(): Value {
    return { kind: 'scalar', place: this.place, text: '', quoted: false };
  }
}

/** The longest name that the path starts with, and the rest. A name may hold dots. */
function leadingName(
  path: readonly string[],
  names: readonly string[],
): [string, string[]] | undefined {
  for (let length = path.length; length > 0; length--) {
    const name = path.slice(0, length).join('.');
    if (names.includes(name)) return [name, path.slice(length)];
  }
  return undefined;
}

function writtenLinkName(link: Value): string {
  const entries = link.kind === 'map' ? [...link.entries] : [];
  const valueOfKey = (key: string): Value | undefined =>
    entries.find(([written]) => isSameKeyword(written, key))?.[1].value;
  const name = valueOfKey('name');
  if (name?.kind === 'scalar') return name.text;
  const nodes = valueOfKey('nodes') ?? link;
  if (nodes.kind !== 'list') return '';
  return nodes.items.map((node) => (node.kind === 'scalar' ? node.text : '')).join('-');
}

function isSameKeyword(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function isIndex(step: string): boolean {
  return /^\d+$/.test(step);
}
