import { formatTime } from '../../agents/core/units.js';
import type { NoLeakCheck } from '../lab/plan.js';
import type { Holdings } from './evidence.js';
import { wrongBetween } from './lateness.js';
import { type Check, listed, type Outcome } from './outcome.js';

/** Judges whether any table has grown since time zero. */
export class NoLeakJudge implements Check {
  private wasRead = false;
  private firstLeak: string | undefined;
  private leakedAtMs = 0;

  constructor(private readonly check: NoLeakCheck) {}

  addReading(atMs: number, atZero: Holdings, now: Holdings): void {
    this.wasRead = true;
    const grown = [...now].flatMap(([table, rows]) => {
      const before = atZero.get(table) ?? 0;
      return rows > before ? `${table} (${before} to ${rows})` : [];
    });
    if (grown.length === 0) return;
    this.leakedAtMs = atMs;
    this.firstLeak ??= `grown at ${formatTime(atMs)}: ${listed(grown)}`;
  }

  conclude(): Outcome {
    return {
      name: this.check.name,
      passed: this.wasRead && this.firstLeak === undefined,
      expected: 'no table has more rows than at time zero',
      observed: this.firstLeak ?? (this.wasRead ? 'none has' : 'the run ended before the reading'),
      misses: [wrongBetween(this.leakedAtMs, this.leakedAtMs)],
    };
  }
}
