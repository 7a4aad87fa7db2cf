import { z } from 'zod';
import type { Json } from '../../agents/core/ports.js';
import { type KeyRules, type MatchedKeys, matchKeys } from './match-keys.js';
import type { Problems } from './problems.js';
import { inputFor, type Schema } from './schema-input.js';
import { parseInput } from './schema-issues.js';
import { describeValue, isNull, type Place, type Value } from './values.js';

export type Shape = Readonly<Record<string, Schema>>;

/** One kind of map in a lab. The JSON Schema is made from the same forms. */
export interface Form<Keys extends Shape = Shape> extends KeyRules {
  readonly shape: Keys;
  /** Further keys, whose values the caller reads itself. */
  readonly sections?: readonly string[];
}

/**
 * A map read key by key, so that one wrong value does not hide what is wrong with the others. Making
 * it reports every mistake of shape; a wrong value then reads as `undefined`.
 */
export class Fields<Keys extends Shape = Shape> {
  readonly place: Place;
  /** The valid values and the defaults, in the order of the form, as a lab would write them. */
  readonly written = new Map<string, Json>();
  private readonly keys: MatchedKeys;

  constructor(
    private readonly form: Form<Keys>,
    value: Value,
    private readonly problems: Problems,
  ) {
    this.place = value.place;
    const valid = [...Object.keys(form.shape), ...(form.sections ?? [])];
    if (value.kind === 'map') {
      this.keys = matchKeys(value, valid, form, problems);
    } else {
      const example = `{ ${valid
        .slice(0, 2)
        .map((key) => `${key}: ...`)
        .join(', ')} }`;
      problems.add(value.place, `expected ${form.what}, ${example}, found ${describeValue(value)}`);
      this.keys = { entries: new Map(), hasStrays: true };
    }
    for (const [key, schema] of Object.entries(form.shape)) this.read(key, schema);
  }

  /** Something in the map was not understood, so the absence of a key proves nothing. */
  get hasStrays(): boolean {
    return this.keys.hasStrays;
  }

  get<Key extends keyof Keys & string>(key: Key): z.output<Keys[Key]> | undefined {
    const input = this.written.get(key);
    const schema = this.form.shape[key];
    return input === undefined || schema === undefined
      ? undefined
      : z.safeParse(schema, input).data;
  }

  /** Gives a key a default that depends on others, in its place in the form's order. */
  fillIn(key: keyof Keys & string, value: Json): void {
    const values = new Map(this.written).set(key, value);
    for (const each of Object.keys(this.form.shape)) {
      const known = values.get(each);
      this.written.delete(each);
      if (known !== undefined) this.written.set(each, known);
    }
  }

  /** Whether the key was written, rightly or not. */
  has(key: string): boolean {
    return this.keys.entries.has(key);
  }

  value(key: string): Value | undefined {
    return this.keys.entries.get(key)?.value;
  }

  /** The value of a key, unless a mistake has been reported in it. */
  validValue(key: keyof Keys & string): Value | undefined {
    return this.written.has(key) ? this.value(key) : undefined;
  }

  require(key: string): Value | undefined {
    if (!this.has(key) && !this.hasStrays) {
      this.problems.add(this.place, `${this.form.what} needs "${key}"`);
    }
    return this.value(key);
  }

  /** The items of a section that is a list. Nothing when it is something else. */
  items(key: string): readonly Value[] | undefined {
    const value = this.value(key);
    if (value === undefined) return this.hasStrays ? undefined : [];
    if (value.kind === 'list') return value.items;
    if (isNull(value)) return [];
    this.report(key, `expected a list, each item after a "- ", found ${describeValue(value)}`);
    return undefined;
  }

  placeOf(key: string): Place {
    return this.value(key)?.place ?? this.place;
  }

  report(key: string, message: string): void {
    this.problems.add(this.placeOf(key), message);
  }

  reportWhole(message: string): void {
    this.problems.add(this.place, message);
  }

  reportKey(key: string, message: string): void {
    this.problems.add(this.keys.entries.get(key)?.place ?? this.place, message);
  }

  private read(key: string, schema: Schema): void {
    const value = this.value(key);
    if (value !== undefined) {
      const input = inputFor(schema, value, this.problems);
      if (parseInput(schema, input, value, this.problems)) this.written.set(key, input);
    } else if (schema._zod.optin === undefined) {
      this.require(key);
    } else if (schema instanceof z.ZodPrefault) {
      const { defaultValue } = schema.def;
      if (typeof defaultValue === 'string' || typeof defaultValue === 'number') {
        this.written.set(key, defaultValue);
      }
    }
  }
}
