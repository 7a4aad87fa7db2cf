/** What the timeline and the checks share: entries that each hold one key out of a table. */
import type { Fields } from './fields.js';
import { alternatives } from './words.js';

/** The kinds that an entry holds. It is reported unless there is exactly one. */
export function kindsIn<Kind>(
  entry: Fields,
  table: ReadonlyMap<string, Kind>,
  noun: string,
): [string, Kind][] {
  const found = [...table].filter(([key]) => entry.has(key));
  if (found.length === 0 && !entry.hasStrays) {
    entry.reportWhole(`this entry needs one ${noun}: ${alternatives([...table.keys()])}`);
  }
  for (const [key] of found.slice(1)) {
    entry.reportKey(key, `an entry holds one ${noun}; give "${key}" an entry of its own`);
  }
  return found;
}
