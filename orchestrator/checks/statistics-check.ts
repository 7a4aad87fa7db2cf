import { formatTime } from '../../agents/core/units.js';
import { type Bounds, itemAt, type Plan, type StatisticsCheck, type Window } from '../lab/plan.js';
import { displayFilter } from '../trace/data-packets.js';
import type { DeliveryTally } from './delivery-tally.js';
import type { ClosingFacts } from './evidence.js';
import type { FlowRecord } from './flow-record.js';
import { spanOf, wrongFor, wrongShare } from './lateness.js';
import { bounds, type Check, counted, type Outcome, socketDoubt, windowPhrase } from './outcome.js';
import { PlannedReceivers, type Stay } from './planned-receivers.js';
import { roundMs } from './run-clock.js';

/** Some of a flow's packets, at one host. */
interface Part {
  readonly flow: number;
  readonly host: number;
  readonly tally: DeliveryTally;
}

/** Judges the loss ratio, the duplicates and the mean delay of some flows together. */
export class StatisticsJudge implements Check {
  private readonly parts: Part[] = [];
  /** Of the flows that the host must have to do with. A set's are not all meant for one host. */
  private readonly required: DeliveryTally[] = [];

  constructor(
    private readonly check: StatisticsCheck,
    private readonly plan: Plan,
    records: readonly FlowRecord[],
  ) {
    const receivers = new PlannedReceivers(plan);
    for (const index of check.flows) {
      const record = itemAt(records, index);
      const { flow } = record;
      const whole = record.log.select(check.during);
      const stays = receivers
        .of(flow)
        .filter(({ host }) =>
          check.host === undefined ? host !== flow.host : host === check.host,
        );
      const hosts = new Set(stays.map(({ host }) => host));
      if (check.host !== undefined && flow.set === undefined) {
        hosts.add(check.host);
        this.required.push(record.receiver(check.host).tally(whole));
      }
      const selections = check.marginMs
        ? stays.map((stay) => [stay.host, record.log.select(this.middleOf(stay))] as const)
        : [...hosts].map((host) => [host, whole] as const);
      for (const [host, selection] of selections) {
        this.parts.push({ flow: index, host, tally: record.receiver(host).tally(selection) });
      }
    }
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, loss, meanDelayMs, maxDuplicates, during } = this.check;
    const expected = this.expected();
    const vacancy = this.nothingToJudge();
    if (vacancy) {
      const misses = [wrongShare(1, during, this.plan)];
      return {
        name,
        passed: false,
        expected,
        observed: vacancy,
        doubt: socketDoubt(facts),
        misses,
      };
    }
    const [received, lost] = [this.total('received'), this.total('lost')];
    const duplicates = this.total('duplicates');
    const measures = {
      lossRatio: lost / (received + lost),
      meanDelayMs: this.total('totalDelayMs') / received,
    };
    const hasTooMany = duplicates > (maxDuplicates ?? Infinity);
    const hasTooFew = measures.lossRatio > (loss.max ?? Infinity);
    const passed =
      !hasTooMany &&
      isWithin(measures.lossRatio, loss) &&
      isWithin(measures.meanDelayMs, meanDelayMs);
    const worst = hasTooMany ? this.worst('duplicates') : hasTooFew && this.worst('lost');
    const share = Math.max(
      distance(measures.lossRatio, loss),
      hasTooMany ? (duplicates - (maxDuplicates ?? 0)) / received : 0,
    );
    const misses = [
      wrongShare(share, during, this.plan),
      wrongFor(distance(measures.meanDelayMs, meanDelayMs), spanOf(during, this.plan)),
    ];
    const findings = [
      `${lost} of ${received + lost} lost (${percent(measures.lossRatio)})`,
      maxDuplicates !== undefined && counted(duplicates, 'duplicate'),
      received > 0 && `mean delay ${formatTime(roundMs(measures.meanDelayMs))}`,
    ];
    return {
      name,
      passed,
      expected,
      observed: findings.filter(Boolean).join(', ') + (worst ? worst.words : ''),
      doubt: passed || hasTooMany ? undefined : socketDoubt(facts),
      misses,
      filter: worst ? worst.filter : undefined,
      measures: received > 0 ? measures : undefined,
    };
  }

  private middleOf({ fromMs, untilMs }: Stay): Window {
    const { during, marginMs = 0 } = this.check;
    return {
      fromMs: Math.max(fromMs + marginMs, during?.fromMs ?? -Infinity),
      untilMs: Math.min(untilMs - marginMs, during?.untilMs ?? Infinity),
    };
  }

  private total(key: 'received' | 'lost' | 'duplicates' | 'totalDelayMs'): number {
    return this.parts.reduce((sum, { tally }) => sum + tally[key], 0);
  }

  /** A check that had no packet to test must not pass. */
  private nothingToJudge(): string | undefined {
    const { host, flows, marginMs } = this.check;
    const strays = this.required.filter(
      (each) => each.selection.count > 0 && each.received + each.lost === 0,
    );
    if (strays.length === 0 && this.total('received') + this.total('lost') > 0) return undefined;
    const which = counted(strays.length || flows.length, 'flow');
    const where = marginMs && strays.length === 0 ? ', outside the margin' : '';
    const who = host === undefined ? 'every host' : 'the host';
    return `${who} got nothing, and was owed nothing, of ${which}${where}`;
  }

  /** Where to start looking, among many flows and receivers. */
  private worst(key: 'lost' | 'duplicates'): { words: string; filter: string } {
    const { flow, host, tally } = this.parts.reduce((a, b) =>
      b.tally[key] > a.tally[key] ? b : a,
    );
    const [flowName, hostName] = [
      itemAt(this.plan.flows, flow).name,
      itemAt(this.plan.nodes, host).name,
    ];
    const count = key === 'lost' ? `${tally.lost} lost` : counted(tally.duplicates, 'duplicate');
    return {
      words: this.parts.length > 1 ? `\nworst: ${flowName} at ${hostName}, ${count}` : '',
      filter: displayFilter(flow, key === 'lost' ? tally.losses[0]?.from : tally.firstDuplicate),
    };
  }

  private expected(): string {
    const { loss, meanDelayMs, maxDuplicates, during, marginMs } = this.check;
    const limits = [
      ...phrase('loss', loss, percent),
      ...(maxDuplicates === undefined ? [] : [`${bounds(undefined, maxDuplicates)} duplicated`]),
      ...phrase('mean delay', meanDelayMs, formatTime),
    ];
    const margin = marginMs ? ` over ${formatTime(marginMs)} from a join or a leave` : '';
    const when = windowPhrase(during) + margin;
    return limits.join(', ') + (when && `, of those sent${when}`);
  }
}

/** A measure that could not be taken keeps no bound. */
function isWithin(value: number, { min, max }: Bounds): boolean {
  return (min === undefined || value >= min) && (max === undefined || value <= max);
}

/** How far a measure is outside its bounds. */
function distance(value: number, { min = -Infinity, max = Infinity }: Bounds): number {
  return Number.isNaN(value) ? 0 : Math.max(0, min - value, value - max);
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
