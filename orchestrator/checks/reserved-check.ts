import { formatBitRate, formatTime } from '../../agents/core/units.js';
import { itemAt, type Plan, type ReservedCheck } from '../lab/plan.js';
import { wrongBetween } from './lateness.js';
import {
  basisOfReadings,
  type Check,
  counted,
  type Outcome,
  singleReadingCaveat,
  windowPhrase,
} from './outcome.js';

/** Messages hold a rate as a 32-bit float, and a class holds it in whole bytes a second. */
const TOLERANCE = { ratio: 1e-6, bitsPerClass: 8 } as const;

interface Reading {
  readonly atMs: number;
  readonly bitsPerSecond: number;
  readonly classCount: number;
}

/** Judges the classes that traffic control was found to hold. */
export class ReservedJudge implements Check {
  private readingCount = 0;
  private first: Reading | undefined;
  private firstWrong: Reading | undefined;
  private lastWrongMs = 0;

  constructor(
    private readonly check: ReservedCheck,
    private readonly plan: Plan,
  ) {}

  addReading(atMs: number, bytesPerSecondOfEach: readonly number[]): void {
    const bitsPerSecond = bytesPerSecondOfEach.reduce((sum, bytes) => sum + bytes * 8, 0);
    const reading = { atMs, bitsPerSecond, classCount: bytesPerSecondOfEach.length };
    const expected = this.check.bitsPerSecond;
    const tolerance = expected * TOLERANCE.ratio + reading.classCount * TOLERANCE.bitsPerClass;
    const isRight = expected > 0 && Math.abs(bitsPerSecond - expected) <= tolerance;
    this.readingCount++;
    this.first ??= reading;
    if (isRight || bitsPerSecond === expected) return;
    this.firstWrong ??= reading;
    this.lastWrongMs = atMs;
  }

  conclude(): Outcome {
    const { name, from, to, bitsPerSecond, readingsAtMs, during } = this.check;
    const [fromName, toName] = [from, to].map((node) => itemAt(this.plan.nodes, node).name);
    const when =
      readingsAtMs.length > 1 ? windowPhrase(during) : ` at ${formatTime(itemAt(readingsAtMs, 0))}`;
    const shown = this.firstWrong ?? this.first;
    return {
      name,
      passed: !this.firstWrong,
      expected: `${formatBitRate(bitsPerSecond)} reserved from ${fromName} to ${toName}${when}`,
      observed: shown ? this.describe(shown) : 'nothing was read',
      basis: basisOfReadings(this.readingCount, readingsAtMs),
      caveat: singleReadingCaveat(readingsAtMs, during),
      misses: this.firstWrong && [wrongBetween(this.firstWrong.atMs, this.lastWrongMs)],
    };
  }

  private describe({ atMs, bitsPerSecond, classCount }: Reading): string {
    const classes = classCount === 1 ? '1 class' : `${classCount} classes`;
    const amount = classCount === 0 ? 'nothing' : `${formatBitRate(bitsPerSecond)} in ${classes}`;
    if (this.firstWrong || this.readingCount === 1) return `${amount} at ${formatTime(atMs)}`;
    return `${amount}, in ${counted(this.readingCount, 'reading')}`;
  }
}
