/**
 * A lab as it was written: a tree that never changes, in which every part knows where it came from.
 * Scalars stay text until a schema says what they are, so `no`, `1` and `007` can be names.
 */
import type { Json, JsonObject } from '../../agents/core/ports.js';
import { quote } from './words.js';

/** An offset in the file's text, or the command-line argument that gave the value. */
export type Place = number | { readonly argument: string };

export type Value = Scalar | List | Mapping;

export interface Scalar {
  readonly kind: 'scalar';
  readonly place: Place;
  readonly text: string;
  readonly quoted: boolean;
}

export interface List {
  readonly kind: 'list';
  readonly place: Place;
  readonly items: readonly Value[];
}

export interface Mapping {
  readonly kind: 'map';
  readonly place: Place;
  /** In the order written. */
  readonly entries: ReadonlyMap<string, Entry>;
}

export interface Entry {
  /** Of the key. */
  readonly place: Place;
  readonly value: Value;
  /** Nobody wrote it, so a message about it has to name it. */
  readonly isDefault?: boolean;
}

export function isNull(value: Value): boolean {
  return value.kind === 'scalar' && !value.quoted && /^(|~|null)$/i.test(value.text);
}

export function booleanOf(value: Value): boolean | undefined {
  if (value.kind !== 'scalar') return undefined;
  if (/^(true|yes|on)$/i.test(value.text)) return true;
  return /^(false|no|off)$/i.test(value.text) ? false : undefined;
}

export function numberOf(value: Value): number | undefined {
  if (value.kind !== 'scalar') return undefined;
  const text = value.text.trim().replace(/(?<=\d)_(?=\d)/g, '');
  const isNumber = /^([+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|0x[\da-f]+|0o[0-7]+)$/i.test(text);
  // Adding zero turns -0 into 0.
  return isNumber ? Number(text) + 0 : undefined;
}

/** For the "found ..." of a message. */
export function describeValue(value: Value): string {
  if (value.kind === 'map') return 'a map';
  if (value.kind === 'list') return value.items.length === 0 ? 'an empty list' : 'a list';
  return value.text === '' ? 'nothing' : quote(value.text);
}

/** A map of one key, as the long form of a shorthand. */
export function wrapped(key: string, value: Value): Mapping {
  const { place } = value;
  return { kind: 'map', place, entries: new Map([[key, { place, value }]]) };
}

export function emptyMapping(place: Place): Mapping {
  return { kind: 'map', place, entries: new Map() };
}

/** Defaults as the entries of a map, whose mistakes are reported at `place`. */
export function defaultEntries(defaults: JsonObject, place: Place): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const [key, json] of Object.entries(defaults)) {
    if (json === undefined) continue;
    entries.set(key, { place, value: valueFromJson(json, place), isDefault: true });
  }
  return entries;
}

function valueFromJson(json: Json, place: Place): Value {
  if (json === null || typeof json !== 'object') {
    return { kind: 'scalar', place, text: String(json), quoted: typeof json === 'string' };
  }
  if (!isList(json)) return { kind: 'map', place, entries: defaultEntries(json, place) };
  return { kind: 'list', place, items: json.map((item) => valueFromJson(item, place)) };
}

function isList(json: Json): json is readonly Json[] {
  return Array.isArray(json);
}
