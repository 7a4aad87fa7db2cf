/** Turns written values into the plain data that a zod schema expects. */
import { z } from 'zod';
import type { Json } from '../../agents/core/ports.js';
import { matchKeys } from './match-keys.js';
import type { Problems } from './problems.js';
import { booleanOf, isNull, type Mapping, numberOf, type Scalar, type Value } from './values.js';

export type Schema = z.core.$ZodType;

/** The schema says whether a scalar is text, a number or a keyword. Unknown keys are reported. */
export function inputFor(schema: Schema | undefined, value: Value, problems: Problems): Json {
  const bare = schema && unwrapped(schema);
  if (isNull(value) && schema && z.safeParse(schema, null).success) return null;
  if (bare instanceof z.ZodUnion)
    return inputFor(optionFor(bare, value, problems), value, problems);
  switch (value.kind) {
    case 'scalar':
      return scalarFor(bare, value);
    case 'list':
      return value.items.map((item, index) => inputFor(itemSchema(bare, index), item, problems));
    case 'map':
      return objectFor(bare, value, problems);
  }
}

/** The schema that first sees the input, inside defaults, transforms and the like. */
export function unwrapped(schema: Schema): Schema {
  if (schema instanceof z.ZodPipe) {
    return unwrapped(schema.in instanceof z.ZodTransform ? schema.out : schema.in);
  }
  const isWrapper =
    schema instanceof z.ZodOptional ||
    schema instanceof z.ZodPrefault ||
    schema instanceof z.ZodDefault ||
    schema instanceof z.ZodNullable ||
    schema instanceof z.ZodReadonly ||
    schema instanceof z.ZodLazy;
  return isWrapper ? unwrapped(schema.unwrap()) : schema;
}

/** The keywords or numbers that a schema allows, when it allows nothing else. */
export function choicesOf(schema: Schema): readonly Json[] | undefined {
  const bare = unwrapped(schema);
  if (bare instanceof z.ZodEnum) return bare.options;
  if (bare instanceof z.ZodLiteral) return [...bare.values].filter(isJsonScalar);
  if (!(bare instanceof z.ZodUnion)) return undefined;
  const choices = bare.options.map(choicesOf);
  return choices.includes(undefined) ? undefined : choices.flatMap((some) => some ?? []);
}

/** The option that accepts the value, or else the first one of its shape. */
export function optionFor(union: z.ZodUnion, value: Value, problems: Problems): Schema | undefined {
  const fitting = union.options.filter((option) => kindOf(option) === value.kind);
  if (value.kind !== 'scalar') return fitting[0];
  const accepts = (option: Schema): boolean =>
    z.safeParse(option, inputFor(option, value, problems)).success;
  return fitting.find(accepts) ?? fitting[0];
}

export function itemSchema(list: Schema | undefined, index: number): Schema | undefined {
  if (list instanceof z.ZodArray) return list.element;
  return list instanceof z.ZodTuple ? list.def.items[index] : undefined;
}

function kindOf(schema: Schema): Value['kind'] {
  const { type } = unwrapped(schema)._zod.def;
  if (type === 'object' || type === 'record') return 'map';
  return type === 'array' || type === 'tuple' ? 'list' : 'scalar';
}

function scalarFor(schema: Schema | undefined, scalar: Scalar): Json {
  const { text, quoted } = scalar;
  if (text === '' && !quoted) return null;
  const type = schema?._zod.def.type;
  if (type === 'string') return text;
  if (type === 'number') return numberOf(scalar) ?? text;
  if (type === 'boolean') return booleanOf(scalar) ?? text;
  const meanings: unknown[] = [text, text.toLowerCase(), numberOf(scalar), booleanOf(scalar)];
  const choices = schema && choicesOf(schema);
  if (choices === undefined) return quoted ? text : (numberOf(scalar) ?? booleanOf(scalar) ?? text);
  const isMeant = (choice: Json): boolean =>
    meanings.includes(typeof choice === 'string' ? choice.toLowerCase() : choice);
  return choices.find(isMeant) ?? text;
}

function objectFor(schema: Schema | undefined, map: Mapping, problems: Problems): Json {
  const shape = schema instanceof z.ZodObject ? schema.shape : undefined;
  const { entries } = shape
    ? matchKeys(map, Object.keys(shape), { what: 'this map' }, problems)
    : map;
  const rest = schema instanceof z.ZodRecord ? schema.valueType : undefined;
  return Object.fromEntries(
    [...entries].map(([key, { value }]) => [key, inputFor(shape?.[key] ?? rest, value, problems)]),
  );
}

function isJsonScalar(value: unknown): value is string | number | boolean {
  return ['string', 'number', 'boolean'].includes(typeof value);
}
