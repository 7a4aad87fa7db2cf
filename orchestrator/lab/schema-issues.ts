/** Puts zod's issues at the places where the values were written, in a lab's own words. */
import { z } from 'zod';
import type { Json } from '../../agents/core/ports.js';
import type { Problems } from './problems.js';
import { choicesOf, itemSchema, optionFor, type Schema, unwrapped } from './schema-input.js';
import { describeValue, type Entry, type Mapping, type Value } from './values.js';
import { alternatives, nearest, quote } from './words.js';

/** Marks an issue whose schema has no wording of its own. */
const UNWORDED = 'unworded';

/** Nothing, with the reasons reported, when the schema refuses `input`, which came from `value`. */
export function parseInput<Output>(
  schema: z.core.$ZodType<Output>,
  input: Json,
  value: Value,
  problems: Problems,
): { readonly data: Output } | undefined {
  const result = z.safeParse(schema, input, { error: () => UNWORDED });
  if (result.success) return result;
  for (const issue of result.error.issues) report(issue, schema, value, problems);
  return undefined;
}

function report(
  issue: z.core.$ZodIssue,
  schema: Schema | undefined,
  value: Value,
  problems: Problems,
): void {
  const bare = schema && unwrapped(schema);
  const [step, ...path] = issue.path;
  if (bare instanceof z.ZodUnion && choicesOf(bare) === undefined) {
    const option = optionFor(bare, value, problems);
    const isWhole = issue.code === 'invalid_union' && step === undefined;
    const issues = isWhole && option ? issue.errors[bare.options.indexOf(option)] : [issue];
    for (const inner of issues ?? [issue]) report(inner, option, value, problems);
    return;
  }
  if (step === undefined) {
    problems.add(value.place, messageFor(issue, bare, value));
    return;
  }
  const key = String(step);
  const shape = bare instanceof z.ZodObject ? bare.shape : {};
  const entry = value.kind === 'map' ? entryFor(key, value, shape) : undefined;
  const child = value.kind === 'list' ? value.items[Number(step)] : entry?.value;
  const inner = Object.hasOwn(shape, key) ? shape[key] : itemSchema(bare, Number(step));
  if (child === undefined) {
    const isWorded = issue.message !== UNWORDED && issue.code === 'custom';
    problems.add(value.place, isWorded ? issue.message : `${quote(key)} is missing`);
  } else if (entry?.isDefault) {
    const subject = `${key} is ${describeValue(child)} by default`;
    problems.add(child.place, `${subject}; ${messageFor(issue, inner, child)}`);
  } else {
    report({ ...issue, path }, inner, child, problems);
  }
}

/** The key may have been written in another case, or misspelt. */
function entryFor(key: string, { entries }: Mapping, shape: z.ZodRawShape): Entry | undefined {
  if (entries.has(key)) return entries.get(key);
  const unknown = [...entries.keys()].filter((written) => !Object.hasOwn(shape, written));
  return entries.get(nearest(key, unknown) ?? key);
}

function messageFor(issue: z.core.$ZodIssue, schema: Schema | undefined, value: Value): string {
  const found = describeValue(value);
  if (issue.message !== UNWORDED) {
    return issue.code === 'invalid_type' ? `${issue.message}, found ${found}` : issue.message;
  }
  const choices = schema && choicesOf(schema)?.map(String);
  if (choices === undefined) return `expected ${expectation(issue, schema)}, found ${found}`;
  const words = choices.filter((choice) => Number.isNaN(Number(choice)));
  const guess = value.kind === 'scalar' ? nearest(value.text, words) : undefined;
  const remedy = guess === undefined ? '' : `; did you mean ${quote(guess)}?`;
  return `expected ${alternatives(choices)}, found ${found}${remedy}`;
}

const TYPE_WORDS: ReadonlyMap<string, string> = new Map([
  ['string', 'text'],
  ['boolean', 'true or false'],
  ['array', 'a list'],
  ['tuple', 'a list'],
  ['object', 'a map'],
  ['record', 'a map'],
]);

function expectation(issue: z.core.$ZodIssue, schema: Schema | undefined): string {
  if (schema instanceof z.ZodNumber) return numberExpectation(schema);
  if (issue.code === 'invalid_type') return TYPE_WORDS.get(issue.expected) ?? issue.expected;
  if (issue.code === 'too_small') return `a length of at least ${issue.minimum}`;
  if (issue.code === 'too_big') return `a length of at most ${issue.maximum}`;
  return 'another value';
}

function numberExpectation({ format, minValue, maxValue }: z.ZodNumber): string {
  const noun = format?.includes('int') ? 'a whole number' : 'a number';
  const isBound = (bound: number | null): boolean =>
    bound !== null && Math.abs(bound) < Number.MAX_SAFE_INTEGER;
  if (isBound(minValue) && isBound(maxValue)) return `${noun} from ${minValue} to ${maxValue}`;
  if (isBound(minValue)) return `${noun}, ${minValue} or more`;
  return isBound(maxValue) ? `${noun} up to ${maxValue}` : noun;
}
