/** Seeded damage to bytes and to text. `TESTBED_FUZZ=100` makes every fuzz test 100 times as long. */
import { Random } from '../../agents/core/random.js';

const LENGTH = Number(process.env.TESTBED_FUZZ ?? 1);
export const FUZZ_SEED = Number(process.env.TESTBED_FUZZ_SEED ?? 1);

const EDGE_BYTES = [0, 1, 2, 4, 31, 32, 33, 0x7f, 0x80, 224, 0xfe, 0xff];
const EDGE_WORDS = [0, 1, 0x7fffffff, 0x80000000, 0x7f800000, 0x7fc00000, 0xe0000001, 0xffffffff];
const EDGE_NUMBERS = ['0', '-1', '0.5', '256', '65536', '4294967296', '1e999'];

export function fuzzCount(usual) {
  return Math.ceil(usual * LENGTH);
}

/** For fast-check. */
export function fuzzRuns(usual) {
  return { seed: FUZZ_SEED, numRuns: fuzzCount(usual) };
}

export class Mutator {
  constructor(name, seed = FUZZ_SEED) {
    this.random = new Random(seed, name);
  }

  below(bound) {
    return Math.floor(this.random.between(0, bound));
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** A copy with one to three changes, of the kinds that upset lengths, counts and ranges. */
  bytes(original) {
    let bytes = Array.from(original);
    for (let left = 1 + this.below(3); left > 0; left--) {
      const at = this.below(bytes.length);
      const [aligned, other] = [at & ~3, this.below(bytes.length) & ~3];
      const overwrite = (start, values) => bytes.toSpliced(start, values.length, ...values);
      const word = this.pick(EDGE_WORDS);
      bytes = this.pick([
        () => overwrite(at, [bytes[at] ^ (1 << this.below(8))]),
        () => overwrite(at, [bytes[at] + this.pick([-1, 1])]),
        () => overwrite(at, [this.below(256)]),
        () => overwrite(at, [this.pick(EDGE_BYTES)]),
        () => overwrite(at & ~1, Array(2).fill(this.pick([0, 0xff]))),
        () => overwrite(aligned, [word >>> 24, word >>> 16, word >>> 8, word]),
        () => overwrite(aligned, bytes.slice(other, other + 4)),
        () => bytes.slice(0, at),
        () => bytes.toSpliced(aligned, 4 * this.below(4)),
        () => bytes.toSpliced(aligned, 0, ...bytes.slice(other, other + 4 * this.below(8))),
      ])();
    }
    return Uint8Array.from(bytes);
  }

  /**
   * A copy in which a word or two give way to one of `odd`, or to another word. Most changes are to
   * numbers, and few to punctuation, so that most copies keep their syntax.
   */
  text(original, odd) {
    const parts = original.split(/(\d+|[a-z][\w-]*)/i);
    const places = (pattern) => parts.flatMap((part, at) => (pattern.test(part) ? [at] : []));
    const [numbers, words, all] = [/^\d/, /^[a-z]/i, /^/].map(places);
    for (let left = 1 + this.below(2); left > 0; left--) {
      const kind = this.pick([numbers, numbers, numbers, words, words, all]);
      const other = parts[this.pick(kind)];
      parts[this.pick(kind)] = this.pick([other, this.pick(kind === numbers ? EDGE_NUMBERS : odd)]);
    }
    return parts.join('');
  }
}

/** Counts outcomes, so that a test can show that its cases got past the first guard. */
export class Tally {
  counts = {};

  add(outcome) {
    this.counts[outcome] = (this.counts[outcome] ?? 0) + 1;
  }

  /** A long run prints its counts. */
  close(title) {
    if (LENGTH > 1) console.log(`fuzzed ${title}: ${JSON.stringify(this.counts)}`);
    return this.counts;
  }
}
