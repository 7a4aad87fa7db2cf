import { formatTime } from '../../agents/core/units.js';
import type { NoLeakCheck } from '../lab/plan.js';
import type { Holdings } from './evidence.js';
import { wrongBetween } from './lateness.js';
import {
  basisOfReadings,
  type Check,
  listed,
  type Outcome,
  singleReadingCaveat,
} from './outcome.js';

/** Judges whether any table has grown since time zero. */
export class NoLeakJudge implements Check {
  /** One at time zero compares the tables with themselves. */
  private laterReadings = 0;
  private firstLeak: string | undefined;
  private leakedAtMs = 0;

  constructor(private readonly check: NoLeakCheck) {}

  addReading(atMs: number, atZero: Holdings, now: Holdings): void {
    if (atMs > 0) this.laterReadings += 1;
    const grown = [...now].flatMap(([table, rows]) => {
      const before = atZero.get(table) ?? 0;
      return rows > before ? `${table} (${before} to ${rows})` : [];
    });
    if (grown.length === 0) return;
    this.leakedAtMs = atMs;
    this.firstLeak ??= `grown at ${formatTime(atMs)}: ${listed(grown)}`;
  }

  conclude(): Outcome {
    const { name, readingsAtMs, during } = this.check;
    const basis = basisOfReadings(this.laterReadings, readingsAtMs);
    return {
      name,
      passed: this.firstLeak === undefined,
      expected: 'no table has more rows than at time zero',
      observed: this.firstLeak ?? 'none has',
      basis: { ...basis, ifNone: 'nothing was read after time zero' },
      caveat: singleReadingCaveat(readingsAtMs, during),
      misses: [wrongBetween(this.leakedAtMs, this.leakedAtMs)],
    };
  }
}
