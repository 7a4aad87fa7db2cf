import { quote } from '../lab/words.js';

/** A guess can be seen in the result, so a few examples will do. What was dropped cannot. */
const GUESSES_SHOWN = 8;

/** What a conversion dropped or guessed: a line for each reason, with the things that it touched. */
export class Notes {
  private readonly drops = new Map<string, Set<string>>();
  private readonly guesses = new Map<string, Set<string>>();

  dropped(what: string, item?: string): void {
    add(this.drops, what, item);
  }

  guessed(what: string, item?: string): void {
    add(this.guesses, what, item);
  }

  lines(): string[] {
    return [
      ...[...this.drops].map(([what, items]) => line(`Dropped ${what}`, items, items.size)),
      ...[...this.guesses].map(([what, items]) => line(`Guessed ${what}`, items, GUESSES_SHOWN)),
    ];
  }
}

function add(notes: Map<string, Set<string>>, what: string, item: string | undefined): void {
  const items = notes.get(what) ?? new Set();
  notes.set(what, item === undefined ? items : items.add(item));
}

function line(start: string, items: ReadonlySet<string>, most: number): string {
  if (items.size === 0) return start;
  const rest = items.size > most ? ` and ${items.size - most} more` : '';
  return `${start}: ${[...items].slice(0, most).map(quote).join(', ')}${rest}`;
}
