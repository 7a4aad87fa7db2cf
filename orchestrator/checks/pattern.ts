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

/** Fields by which a pattern chooses one form of a message, or of an item in it. */
const FORM_FIELDS = ['version', 'type'];

/** The value has a place for each field of the pattern, is of a form that it rules out, or lacks one. */
type Fit = 'has-all' | 'ruled-out' | { readonly absent: readonly string[] };

/** Whether a message that does not match could have, with other values. */
export function fitOf(message: Json, pattern: Pattern): 'has-all' | 'ruled-out' | AbsentField {
  const fit = fitWithin(message, pattern);
  if (typeof fit === 'string') return fit;
  const wanted = leafOf(pattern, fit.absent);
  const path = wanted.join('.');
  const others = pathsIn(message).filter((other) => other.at(-1) === wanted.at(-1));
  return { path, instead: others.map((other) => other.join('.')).find((other) => other !== path) };
}

function fitWithin(value: Json | undefined, pattern: Pattern): Fit {
  if (pattern.type === 'fields') {
    const fields = fieldsOf(value);
    const wanted = Object.entries(pattern.fields);
    if (
      wanted.some(([key, inner]) => FORM_FIELDS.includes(key) && !matches(fields.get(key), inner))
    )
      return 'ruled-out';
    const fits = wanted.map(([key, inner]): Fit => {
      if (fields.get(key) === undefined)
        return pattern.optional?.includes(key) ? 'has-all' : { absent: [key] };
      const fit = fitWithin(fields.get(key), inner);
      return typeof fit === 'string' ? fit : { absent: [key, ...fit.absent] };
    });
    return fits.find(isAbsence) ?? (fits.includes('ruled-out') ? 'ruled-out' : 'has-all');
  }
  const items = Array.isArray(value) ? value : [];
  const fits = itemPatterns(pattern).flatMap((inner) =>
    items.map((item) => fitWithin(item, inner)),
  );
  if (fits.length === 0 || fits.includes('has-all')) return 'has-all';
  return fits.find(isAbsence) ?? 'ruled-out';
}

function isAbsence(fit: Fit): boolean {
  return typeof fit !== 'string';
}

function itemPatterns(pattern: Pattern): readonly Pattern[] {
  if (pattern.type === 'contains') return [pattern.item];
  return pattern.type === 'exactly' ? pattern.items : [];
}

/** Goes on from `path` to a field that the pattern gives a value for. */
function leafOf(pattern: Pattern, path: readonly string[]): string[] {
  if (pattern.type !== 'fields') {
    const leaves = itemPatterns(pattern).map((inner) => leafOf(inner, path));
    return leaves.find((leaf) => leaf.length > 0) ?? [];
  }
  const [key = Object.keys(pattern.fields)[0] ?? '', ...rest] = path;
  const inner = pattern.fields[key];
  return inner ? [key, ...leafOf(inner, rest)] : [];
}

function pathsIn(value: Json | undefined): string[][] {
  if (Array.isArray(value)) return value.flatMap(pathsIn);
  return [...fieldsOf(value)].flatMap(([key, inner]) =>
    inner === undefined ? [] : [[key], ...pathsIn(inner).map((path) => [key, ...path])],
  );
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
