/** Wording for messages: quoting what the user wrote, and finding what they may have meant. */
import { distance } from 'fastest-levenshtein';

const LONGEST_QUOTE = 70;
const LONGEST_CHOICE = 16;

/** Such as `unknown node "rpp"; did you mean "rp"?`. */
export function unknownWord(noun: string, word: string, valid: Iterable<string>): string {
  return `unknown ${noun} ${quote(word)}${advice(word, valid)}`;
}

/** The end of a message about an unknown word: the nearest valid one, or else all of them. */
export function advice(word: string, valid: Iterable<string>): string {
  const choices = [...valid];
  const guess = nearest(word, choices);
  if (guess !== undefined) return `; did you mean ${quote(guess)}?`;
  if (choices.length === 0 || choices.length > LONGEST_CHOICE) return '';
  return `; expected ${alternatives(choices)}`;
}

/** Nothing when no valid word is near enough to have been meant. */
export function nearest(word: string, valid: Iterable<string>): string | undefined {
  let best: string | undefined;
  let fewest = Number.POSITIVE_INFINITY;
  // NFKC turns full-width letters into plain ones.
  const plain = word.normalize('NFKC');
  for (const candidate of valid) {
    const edits = editsBetween(plain, candidate);
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

export function isNear(word: string, candidate: string): boolean {
  return Number.isFinite(editsBetween(word, candidate));
}

/** Infinite for words too far apart. Swapped letters count as less than two edits. */
function editsBetween(word: string, candidate: string): number {
  const longer = Math.max(word.length, candidate.length);
  const allowed = Math.min(Math.max(longer > 4 ? 2 : 1, Math.floor(longer / 3)), 8);
  if (Math.abs(word.length - candidate.length) > allowed || longer > 200) {
    return Number.POSITIVE_INFINITY;
  }
  const [a, b] = [word.toLowerCase(), candidate.toLowerCase()];
  const edits = distance(a, b);
  if (edits === 2 && [...a].sort().join('') === [...b].sort().join('')) return 0.9;
  return edits <= allowed ? edits : Number.POSITIVE_INFINITY;
}

/** `a, b or c`. */
export function alternatives(words: readonly string[]): string {
  const shown = words.map(shortened);
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}`;
}

export function quote(text: string): string {
  return `"${shortened(text)}"`;
}

/** Shows what a terminal would hide or obey. */
function shortened(text: string): string {
  const start = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text;
  return start.replace(/[\p{Cc}\p{Cf}\u00a0\u2028\u2029]/gu, unicodeEscape);
}

export function unicodeEscape(character: string): string {
  return character
    .split('')
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .join('');
}
