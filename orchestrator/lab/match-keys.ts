import type { Problems } from './problems.js';
import type { Entry, Mapping } from './values.js';
import { advice, nearest, quote } from './words.js';

export interface KeyRules {
  /** For messages, such as "a link". */
  readonly what: string;
  /** Keys that people expect to work here, each with why it does not. */
  readonly refused?: ReadonlyMap<string, string>;
}

export interface MatchedKeys {
  readonly entries: ReadonlyMap<string, Entry>;
  /** A key was left out, and may have been meant for one that is now missing. */
  readonly hasStrays: boolean;
}

/**
 * A map's entries under their valid keys, in any letter case. A misspelt key is reported and then
 * read as the key that it is near, so that its absence causes no further mistakes.
 */
export function matchKeys(
  map: Mapping,
  valid: readonly string[],
  rules: KeyRules,
  problems: Problems,
): MatchedKeys {
  const entries = new Map<string, Entry>();
  const unknown: [string, Entry][] = [];
  let hasStrays = false;
  for (const [written, entry] of map.entries) {
    const key = valid.includes(written) ? written : written.toLowerCase();
    const earlier = entries.get(key);
    if (!valid.includes(key)) {
      unknown.push([written, entry]);
    } else if (earlier === undefined || typeof entry.place !== 'number') {
      entries.set(key, entry);
    } else {
      const first = problems.mention(earlier.place);
      problems.add(entry.place, `the key ${quote(written)} is repeated; it is also ${first}`);
    }
  }

  for (const [written, entry] of unknown) {
    const refusal = refusalOf(written.toLowerCase(), valid, rules);
    const unused = valid.filter((key) => !entries.has(key));
    const guess = refusal === undefined ? nearest(written, unused) : undefined;
    const remedy = advice(written, guess === undefined ? valid : [guess]);
    problems.add(entry.place, refusal ?? `unknown key ${quote(written)} in ${rules.what}${remedy}`);
    if (guess === undefined) hasStrays = true;
    else entries.set(guess, entry);
  }
  return { entries, hasStrays };
}

function refusalOf(key: string, valid: readonly string[], rules: KeyRules): string | undefined {
  const [, beforeSign = ''] = /^([^:=]+)[:=]./.exec(key) ?? [];
  if (valid.includes(beforeSign)) return `write a colon and a space after "${beforeSign}"`;
  return rules.refused?.get(key);
}
