import { formatTime } from '../../agents/core/units.js';
import { type Bounds, itemAt, type StatisticsCheck } from '../lab/plan.js';
import type { DeliveryTally } from './delivery-tally.js';
import type { ClosingFacts } from './evidence.js';
import type { FlowRecord } from './flow-record.js';
import { type Check, counted, type Outcome, socketDoubt, windowPhrase } from './outcome.js';
import { roundMs } from './run-clock.js';

/** Judges the loss ratio and the mean delay of some flows together, at one host. */
export class StatisticsJudge implements Check {
  private readonly tallies: readonly DeliveryTally[];

  constructor(
    private readonly check: StatisticsCheck,
    records: readonly FlowRecord[],
  ) {
    this.tallies = check.flows.map((flow) => {
      const record = itemAt(records, flow);
      return record.receiver(check.host).tally(record.log.select(check.during));
    });
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, loss, meanDelayMs, during } = this.check;
    const total = (key: 'received' | 'lost' | 'totalDelayMs'): number =>
      this.tallies.reduce((sum, tally) => sum + tally[key], 0);
    const [received, lost] = [total('received'), total('lost')];
    const measures = {
      lossRatio: lost / (received + lost),
      meanDelayMs: total('totalDelayMs') / received,
    };
    const strays = this.tallies.filter(
      (each) => each.selection.count > 0 && each.received + each.lost === 0,
    );
    const isJudged = received + lost > 0 && strays.length === 0;
    const passed =
      isJudged && isWithin(measures.lossRatio, loss) && isWithin(measures.meanDelayMs, meanDelayMs);
    const limits = [
      ...phrase('loss', loss, percent),
      ...phrase('mean delay', meanDelayMs, formatTime),
    ];
    const delay = received > 0 ? `, mean delay ${formatTime(roundMs(measures.meanDelayMs))}` : '';
    const when = windowPhrase(during);
    return {
      name,
      passed,
      expected: limits.join(', ') + (when && `, of those sent${when}`),
      observed: isJudged
        ? `${lost} of ${received + lost} lost (${percent(measures.lossRatio)})${delay}`
        : `the host got nothing, and was owed nothing, of ${counted(strays.length || this.tallies.length, 'flow')}`,
      doubt: passed ? undefined : socketDoubt(facts),
      measures: received > 0 ? measures : undefined,
    };
  }
}

/** A measure that could not be taken keeps no bound. */
function isWithin(value: number, { min, max }: Bounds): boolean {
  return (min === undefined || value >= min) && (max === undefined || value <= max);
}

function phrase(what: string, { min, max }: Bounds, format: (value: number) => string): string[] {
  const words = [
    min !== undefined && `at least ${format(min)}`,
    max !== undefined && `at most ${format(max)}`,
  ];
  return words.some(Boolean) ? [`${what} ${words.filter(Boolean).join(' and ')}`] : [];
}

function percent(ratio: number): string {
  return `${Number((ratio * 100).toPrecision(4))}%`;
}
