/** What a name may be, and the tables that resolve one. */
import { z } from 'zod';
import { LIMITS } from './limits.js';
import type { Problems } from './problems.js';
import type { Value } from './values.js';
import { advice, quote } from './words.js';

/** The name of something defined elsewhere. To an editor, a name such as `1` is not a string. */
export const reference = z
  .string({ error: 'expected a name' })
  .meta({ type: ['string', 'number', 'boolean'] });

export const newName = reference.superRefine((text, context) => {
  const message = faultInName(text);
  if (message !== undefined) context.addIssue({ code: 'custom', message });
});

export function faultInName(text: string): string | undefined {
  if (text.trim() === '') return 'a name cannot be empty';
  if (/[\p{Cc}\p{Cs}]/u.test(text)) return `the name ${quote(text)} holds a control character`;
  const limit = LIMITS.nameCharacters;
  const isTooLong = text.length > limit && [...text.slice(0, 2 * limit + 1)].length > limit;
  return isTooLong ? `a name has at most ${limit} characters` : undefined;
}

/** The nodes, the links or the flows of a lab, by name. */
export class Names<Item> {
  private readonly items = new Map<string, Item>();
  private readonly hints = new Map<string, string>();
  private readonly excuses: ((name: string) => boolean)[] = [];

  constructor(
    private readonly noun: string,
    protected readonly problems: Problems,
  ) {}

  add(name: string, item: Item): void {
    this.items.set(name, item);
  }

  get(name: string): Item | undefined {
    return this.items.get(name);
  }

  keys(): Iterable<string> {
    return this.items.keys();
  }

  /** Whoever writes `wrong` means `name`. */
  hint(wrong: string, name: string): void {
    this.hints.set(wrong, name);
  }

  /** A definition could not be read. Names that it may have defined are not reported as unknown. */
  excuse(mayBeDefined: (name: string) => boolean = () => true): void {
    this.excuses.push(mayBeDefined);
  }

  /** Reports an unknown name, with the nearest among the items that would suit. */
  find(value: Value | undefined, suits?: (item: Item) => boolean): Item | undefined {
    if (value?.kind !== 'scalar') return undefined;
    const item = this.items.get(value.text);
    const message = item === undefined ? this.unknown(value.text, suits) : undefined;
    if (message !== undefined) this.problems.add(value.place, message);
    return item;
  }

  /** The message for a name that is not here. Nothing when it is excused. */
  unknown(name: string, suits: (item: Item) => boolean = () => true): string | undefined {
    if (this.excuses.some((mayBeDefined) => mayBeDefined(name))) return undefined;
    const start = `unknown ${this.noun} ${quote(name)}`;
    const hint = this.hints.get(name);
    if (hint !== undefined) return `${start}; did you mean ${quote(hint)}?`;
    if (this.items.size === 0) return `${start}; this lab has no ${this.noun}s`;
    const suitable = [...this.items].filter(([, item]) => suits(item));
    return (
      start +
      advice(
        name,
        suitable.map(([known]) => known),
      )
    );
  }
}

const EXPECTED_FLOWS = "expected a flow's name, or a list of them";

/** One flow, or a list. */
export const flowNames = z.union([reference, z.array(reference).min(1, EXPECTED_FLOWS)], {
  error: EXPECTED_FLOWS,
});
