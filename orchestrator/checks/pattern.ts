import type { Json } from '../../agents/core/ports.js';
import type { Pattern } from '../lab/plan.js';

/** A field that the message leaves out matches nothing. */
export function matches(value: Json | undefined, pattern: Pattern): boolean {
  switch (pattern.type) {
    case 'one-of':
      return pattern.values.some((wanted) => wanted === value);
    case 'range':
      return typeof value === 'number' && value >= pattern.min && value <= pattern.max;
    case 'contains':
      return Array.isArray(value) && value.some((item) => matches(item, pattern.item));
    case 'exactly':
      return Array.isArray(value) && pairOff(value, pattern.items);
    case 'fields': {
      const fields = fieldsOf(value);
      return Object.entries(pattern.fields).every(([key, inner]) =>
        matches(fields.get(key), inner),
      );
    }
  }
}

export interface AbsentField {
  /** Such as `records.group`. */
  readonly path: string;
  /** Where the message has a field of the same name. */
  readonly instead: string | undefined;
}

/** For a message that would match, but for a field that no message of its form has. */
export function absentField(message: Json, pattern: Pattern): AbsentField | undefined {
  const path = absentPath(message, pattern);
  if (path === undefined) return undefined;
  const wanted = leafOf(pattern, path);
  const others = pathsIn(message).filter((other) => other.at(-1) === wanted.at(-1));
  const instead = others
    .map((other) => other.join('.'))
    .find((other) => other !== wanted.join('.'));
  return { path: wanted.join('.'), instead };
}

/** Whether the message could have had each field of the pattern, whatever their values. */
export function carriesAll(value: Json | undefined, pattern: Pattern): boolean {
  if (pattern.type === 'fields') {
    const fields = fieldsOf(value);
    return Object.entries(pattern.fields).every(([key, inner]) =>
      fields.get(key) === undefined ? isOptional(pattern, key) : carriesAll(fields.get(key), inner),
    );
  }
  if (pattern.type !== 'contains' || !Array.isArray(value) || value.length === 0) return true;
  return value.some((item) => carriesAll(item, pattern.item));
}

function absentPath(value: Json | undefined, pattern: Pattern): string[] | undefined {
  if (pattern.type === 'contains' && Array.isArray(value))
    return value.map((item) => absentPath(item, pattern.item)).find(Boolean);
  if (pattern.type !== 'fields') return undefined;
  const fields = fieldsOf(value);
  const paths = Object.entries(pattern.fields)
    .filter(([key, inner]) => !matches(fields.get(key), inner))
    .map(([key, inner]) => {
      if (fields.get(key) === undefined) return isOptional(pattern, key) ? undefined : [key];
      const below = absentPath(fields.get(key), inner);
      return below && [key, ...below];
    });
  return paths.every(Boolean) ? paths[0] : undefined;
}

/** Goes on from `path` to a field that the pattern gives a value for. */
function leafOf(pattern: Pattern, [first, ...rest]: readonly string[]): string[] {
  if (pattern.type === 'contains') return leafOf(pattern.item, first ? [first, ...rest] : []);
  if (pattern.type !== 'fields') return [];
  const key = first ?? Object.keys(pattern.fields)[0] ?? '';
  const inner = pattern.fields[key];
  return inner ? [key, ...leafOf(inner, rest)] : [];
}

function pathsIn(value: Json | undefined): string[][] {
  if (Array.isArray(value)) return value.flatMap(pathsIn);
  return [...fieldsOf(value)].flatMap(([key, inner]) =>
    inner === undefined ? [] : [[key], ...pathsIn(inner).map((path) => [key, ...path])],
  );
}

function isOptional({ optional }: { readonly optional?: readonly string[] }, key: string): boolean {
  return optional?.includes(key) ?? false;
}

function fieldsOf(value: Json | undefined): Map<string, Json | undefined> {
  return new Map(typeof value === 'object' ? Object.entries(value ?? {}) : []);
}

/** Whether each pattern can have an item of its own, with none left: a matching, by Kuhn's method. */
function pairOff(items: readonly Json[], patterns: readonly Pattern[]): boolean {
  const holders = new Map<number, Pattern>();
  const seat = (pattern: Pattern, tried: Set<number>): boolean =>
    items.some((item, index) => {
      if (tried.has(index) || !matches(item, pattern)) return false;
      const holder = holders.get(index);
      tried.add(index);
      if (holder !== undefined && !seat(holder, tried)) return false;
      holders.set(index, pattern);
      return true;
    });
  return items.length === patterns.length && patterns.every((pattern) => seat(pattern, new Set()));
}
