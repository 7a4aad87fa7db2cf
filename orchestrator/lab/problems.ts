import { InputError } from '../errors.js';
import { LIMITS } from './limits.js';
import type { Place } from './values.js';

/** One mistake. It has either a place in the file or the argument that brought it. */
export interface Problem {
  readonly file: string;
  readonly message: string;
  /** From 1, like `column`. */
  readonly line?: number;
  readonly column?: number;
  readonly sourceLine?: string;
  /** Such as `--set links.0.rate=10`. */
  readonly argument?: string;
}

/** Every mistake in a lab. Its message is ready to print. */
export class LabError extends InputError {
  override readonly name: string = 'LabError';

  constructor(readonly problems: readonly Problem[]) {
    const parts = problems.map(formatProblem);
    if (problems.length >= LIMITS.problems) {
      parts.push(`Stopped after ${LIMITS.problems} mistakes.`);
    }
    super(parts.join('\n\n'));
  }
}

interface Report {
  readonly place: Place;
  readonly message: string;
}

/** Gathers the mistakes of one file. A mistake reached twice, as through an alias, counts once. */
export class Problems {
  private readonly reports = new Map<string, Report>();
  private lineStarts: Uint32Array | undefined;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {}

  get isEmpty(): boolean {
    return this.reports.size === 0;
  }

  get count(): number {
    return this.reports.size;
  }

  add(place: Place, message: string): void {
    const where = typeof place === 'number' ? place : place.argument;
    this.reports.set(`${where} ${message}`, { place, message });
    if (this.reports.size >= LIMITS.problems) throw this.toError();
  }

  /** For a mistake that nothing can be read past. */
  stop(place: Place, message: string): never {
    this.add(place, message);
    throw this.toError();
  }

  /** For a message that points at a second place: "on line 4", or "in --set ...". */
  mention(place: Place): string {
    return typeof place === 'number' ? `on line ${this.lineAt(place)}` : `in ${place.argument}`;
  }

  /** Arguments come first, then the file from top to bottom. */
  toError(): LabError {
    const order = ({ place }: Report): number => (typeof place === 'number' ? place : -1);
    const sorted = [...this.reports.values()].sort((a, b) => order(a) - order(b));
    return new LabError(sorted.map((report) => this.locate(report)));
  }

  private locate({ place, message }: Report): Problem {
    const { file, text } = this;
    if (typeof place !== 'number') return { file, message, argument: place.argument };
    const offset = Math.min(place, text.trimEnd().length);
    const start = offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
    const end = text.indexOf('\n', offset);
    const sourceLine = text.slice(start, end < 0 ? undefined : end);
    return {
      file,
      line: this.lineAt(offset),
      column: offset - start + 1,
      message: message + noteOnLookalikes(sourceLine),
      sourceLine,
    };
  }

  /** From 1. */
  lineAt(offset: number): number {
    this.lineStarts ??= lineStartsOf(this.text);
    let [low, high] = [0, this.lineStarts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** In a typed array, since a file may be nothing but line ends. */
function lineStartsOf(text: string): Uint32Array {
  const starts = new Uint32Array(text.length + 1);
  let count = 1;
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) {
    starts[count++] = end + 1;
  }
  return starts.subarray(0, count);
}

/** Text pasted from a web page or a word processor looks right and is not. */
function noteOnLookalikes(line: string): string {
  const start = line.slice(0, 1000).replace(/(^| )#.*/, '');
  if (start.includes('\u00a0')) return ' (this line has a non-breaking space: use a plain one)';
  if (/[\u200b\ufeff]/.test(start)) return ' (this line has a zero-width character: retype it)';
  if (/[\u2018\u2019\u201c\u201d]/.test(start))
    return ' (this line has curly quotes: use straight ones)';
  return '';
}

const EXCERPT_CHARACTERS = 160;

function formatProblem({ file, line, column = 1, message, sourceLine, argument }: Problem): string {
  if (sourceLine === undefined) return `${argument ?? file}: ${message}`;
  const start = column > EXCERPT_CHARACTERS ? column - EXCERPT_CHARACTERS / 2 : 0;
  const end = start + EXCERPT_CHARACTERS;
  const before = (start > 0 ? '...' : '') + sourceLine.slice(start, column - 1);
  const after = sourceLine.slice(column - 1, end) + (end < sourceLine.length ? '...' : '');
  const excerpt = (before + after).replace(/[^\P{Cc}\t]/gu, '\ufffd');
  const indent = before.replace(/[^\t]/gu, ' ');
  return `${file}:${line}:${column}: ${message}\n  ${excerpt}\n  ${indent}^`;
}
