/** The `where` of a `packets` check: from what a lab asks of a message's fields to a pattern. */
import { z } from 'zod';
import { formatAddress, parseAddress } from '../../agents/core/address.js';
import type { FieldType, MapType } from '../../agents/core/message-fields.js';
import type { Json } from '../../agents/core/ports.js';
import type { CheckContext } from './checks.js';
import { Fields } from './fields.js';
import { fieldsOfMessage } from './message-fields.js';
import type { FieldFilter, Pattern } from './plan.js';
import { inputFor } from './schema-input.js';
import { parseInput } from './schema-issues.js';
import { describeValue, type Entry, type Mapping, type Value } from './values.js';
import { advice, quote } from './words.js';

const count = z.int().min(0);
const RANGE_FORM = { what: 'a range', shape: { min: count.optional(), max: count.optional() } };

interface Read {
  readonly pattern: Pattern;
  readonly written: Json;
}

/** Stands in for a part with a mistake, which has been reported. */
const MISTAKEN: Read = { pattern: { type: 'one-of', values: [] }, written: null };

export function readWhere(
  value: Value,
  messageType: string,
  context: CheckContext,
): { readonly filter: FieldFilter; readonly written: Json } {
  const { pattern, written } = readPattern(
    value,
    fieldsOfMessage(messageType, context.registry),
    messageType,
    context,
  );
  return { filter: { pattern, text: phrases(written, []).join(', ') }, written };
}

/** `owner` names the message or field for a mistake. */
function readPattern(value: Value, type: FieldType, owner: string, context: CheckContext): Read {
  switch (type.kind) {
    case 'map':
      return readFields(value, type, owner, context);
    case 'list':
      return readList(value, type.item, owner, context);
    case 'address':
      return readAddress(value, context);
    case 'number':
      return value.kind === 'map' ? readRange(value, context) : readScalar(value, count, context);
    case 'boolean':
      return readScalar(value, z.boolean(), context);
    case 'text':
      return readScalar(value, z.string(), context);
    case 'keyword':
      return readScalar(value, z.enum(type.keywords), context);
  }
}

function readFields(value: Value, type: MapType, owner: string, context: CheckContext): Read {
  if (value.kind !== 'map' || value.entries.size === 0) {
    const expected = `fields of ${owner}, such as { ${[...type.fields.keys()][0]}: ... }`;
    const found = value.kind === 'map' ? 'none' : describeValue(value);
    context.problems.add(value.place, `expected ${expected}, found ${found}`);
    return MISTAKEN;
  }
  const values = valuesByField(value, type, owner, context);
  const fields: Record<string, Pattern> = {};
  const written: Record<string, Json> = {};
  for (const [name, inner] of values) {
    const innerType = type.fields.get(name);
    if (innerType === undefined) continue;
    const read = readPattern(inner, innerType, quote(name), context);
    [fields[name], written[name]] = [read.pattern, read.written];
  }
  const optional = Object.keys(fields).filter((name) => type.fields.get(name)?.optional);
  return { pattern: { type: 'fields', fields, ...(optional.length > 0 && { optional }) }, written };
}

/** Paths that start alike become one map, so that they are about the same item of a list. */
function valuesByField(
  map: Mapping,
  type: MapType,
  owner: string,
  { problems }: CheckContext,
): Map<string, Value> {
  const names = [...type.fields.keys()];
  const values = new Map<string, Value>();
  for (const [path, entry] of map.entries) {
    const [first = '', ...rest] = path.split('.');
    const name = names.find((known) => known.toLowerCase() === first.toLowerCase());
    if (name === undefined) {
      problems.add(entry.place, `${owner} has no field ${quote(first)}${advice(first, names)}`);
      continue;
    }
    const value = rest.length === 0 ? entry.value : mapOfOne(rest.join('.'), entry);
    const earlier = values.get(name);
    const both = earlier === undefined ? value : merged(earlier, value);
    if (both === undefined) problems.add(entry.place, `${quote(path)} is given twice`);
    else values.set(name, both);
  }
  return values;
}

function mapOfOne(key: string, entry: Entry): Mapping {
  return { kind: 'map', place: entry.place, entries: new Map([[key, entry]]) };
}

function merged(one: Value, other: Value): Mapping | undefined {
  if (one.kind !== 'map' || other.kind !== 'map') return undefined;
  if ([...other.entries.keys()].some((key) => one.entries.has(key))) return undefined;
  return { ...one, entries: new Map([...one.entries, ...other.entries]) };
}

function readList(value: Value, item: FieldType, owner: string, context: CheckContext): Read {
  if (value.kind !== 'list') {
    const { pattern, written } = readPattern(value, item, owner, context);
    return { pattern: { type: 'contains', item: pattern }, written };
  }
  const items = value.items.map((each) => readPattern(each, item, owner, context));
  return {
    pattern: { type: 'exactly', items: items.map(({ pattern }) => pattern) },
    written: items.map(({ written }) => written),
  };
}

function readAddress(value: Value, { nodes, links, problems }: CheckContext): Read {
  if (value.kind !== 'scalar' || (/^[\d.]*$/.test(value.text) && !nodes.get(value.text))) {
    const address = value.kind === 'scalar' ? parseAddress(value.text) : undefined;
    if (address !== undefined) return equalTo(formatAddress(address));
    const found = describeValue(value);
    problems.add(value.place, `expected an address or a node's name, found ${found}`);
    return MISTAKEN;
  }
  const node = nodes.find(value);
  if (node === undefined) return MISTAKEN;
  const ends = links
    .withAddresses()
    .flatMap((link) => link.ends.filter((end) => end.node === node));
  const values = [node, ...ends].flatMap(({ address }) =>
    address === undefined ? [] : [formatAddress(address)],
  );
  return { pattern: { type: 'one-of', values }, written: node.name };
}

function readRange(value: Mapping, { problems }: CheckContext): Read {
  const fields = new Fields(RANGE_FORM, value, problems);
  const [min = 0, max = Number.MAX_SAFE_INTEGER] = [fields.get('min'), fields.get('max')];
  if (value.entries.size === 0) fields.reportWhole('a range needs "min" or "max"');
  if (min > max) fields.report('min', `"min" is above "max", which is ${max}`);
  return { pattern: { type: 'range', min, max }, written: Object.fromEntries(fields.written) };
}

function readScalar(
  value: Value,
  schema: z.ZodType<string | number | boolean>,
  { problems }: CheckContext,
): Read {
  const parsed = parseInput(schema, inputFor(schema, value, problems), value, problems);
  return parsed ? equalTo(parsed.data) : MISTAKEN;
}

function equalTo(value: string | number | boolean): Read {
  return { pattern: { type: 'one-of', values: [value] }, written: value };
}

/** Such as `groups.joins.source=rp`, one for each value. */
function phrases(written: Json | undefined, path: readonly string[]): string[] {
  const start = path.length > 0 ? `${path.join('.')}=` : '';
  if (written === null || typeof written !== 'object') return [`${start}${written}`];
  if (Array.isArray(written)) {
    return [`${start}[${written.map((item) => phrases(item, []).join(' ')).join(', ')}]`];
  }
  return Object.entries(written).flatMap(([key, inner]) => phrases(inner, [...path, key]));
}
