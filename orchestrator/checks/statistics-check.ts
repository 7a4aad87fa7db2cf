import { formatTime } from '../../agents/core/units.js';
import { type Bounds, itemAt, type Plan, type StatisticsCheck, type Window } from '../lab/plan.js';
import { groupBy, sum } from '../lists.js';
import { displayFilter } from '../trace/data-packets.js';
import type { DeliveryTally } from './delivery-tally.js';
import type { ClosingFacts } from './evidence.js';
import type { FlowRecord } from './flow-record.js';
import { spanOf, wrongFor, wrongShare } from './lateness.js';
import {
  type Basis,
  bounds,
  CANNOT_FAIL,
  type Check,
  counted,
  lossDoubt,
  type Outcome,
  type Sample,
  socketDoubt,
  windowPhrase,
} from './outcome.js';
import { PlannedReceivers, type Stay } from './planned-receivers.js';
import { roundMs } from './run-clock.js';
import type { Selection } from './send-log.js';

/** Some of a flow's packets, at one host. */
interface Part {
  readonly flow: number;
  readonly host: number;
  readonly tally: DeliveryTally;
}

/** A member that joins as a flow of a workload ends may miss this many, and show nothing by that. */
const BRIEF_STAY_PACKETS = 10;

type Count = 'received' | 'lost' | 'duplicates' | 'totalDelayMs';

/** Judges the loss ratio, the duplicates and the mean delay of some flows together. */
export class StatisticsJudge implements Check {
  private readonly parts: Part[] = [];
  /** What each flow sent in the window. */
  private readonly sent = new Map<number, Selection>();
  private readonly crashed: ReadonlySet<number>;

  constructor(
    private readonly check: StatisticsCheck,
    private readonly plan: Plan,
    private readonly records: readonly FlowRecord[],
  ) {
    const receivers = new PlannedReceivers(plan);
    this.crashed = new Set(
      plan.timeline.flatMap(({ action }) => (action.type === 'crash' ? action.node : [])),
    );
    for (const index of check.flows) {
      const record = itemAt(records, index);
      const { flow } = record;
      const whole = record.log.select(check.during);
      this.sent.set(index, whole);
      const stays = receivers
        .of(flow)
        .filter(({ host }) =>
          check.host === undefined ? host !== flow.host : host === check.host,
        );
      const hosts = new Set(stays.map(({ host }) => host));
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
      expected: this.expected(),
      basis: this.basis(),
      caveat: this.canFail ? undefined : CANNOT_FAIL,
      observed: findings.filter(Boolean).join(', ') + (worst ? worst.words : ''),
      doubt: passed ? this.doubtOfPass(facts) : hasTooMany ? undefined : socketDoubt(facts),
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

  private total(key: Count): number {
    return totalIn(this.parts, key);
  }

  /** Packets that the machine lost count towards a least loss, and hide their delay. */
  private doubtOfPass(facts: ClosingFacts): string | undefined {
    const { loss, meanDelayMs } = this.check;
    const lossHelps = isBounded(meanDelayMs) || (loss.min ?? 0) > 0;
    return lossHelps && this.total('lost') > 0 ? lossDoubt(facts) : undefined;
  }

  /** Each name needs evidence. So does each flow, but for those that are named only by their set. */
  private basis(): Basis {
    const { named, host } = this.check;
    const partsByFlow = groupBy(this.parts, ({ flow }) => flow);
    const partsOf = (flows: readonly number[]): Part[] =>
      flows.flatMap((flow) => partsByFlow.get(flow) ?? []);
    const ofNames = named.map(({ name, flows }) => {
      const sample = this.sampleOf(name, flows, partsOf(flows), this.needsArrivals);
      // One host is not meant to get all that a set sends.
      return host === undefined ? sample : { ...sample, outOf: 0 };
    });
    const ofFlows = named.flatMap(({ name, flows }) =>
      flows.flatMap((flow) => this.samplesOfFlow(flow, name, partsOf([flow]))),
    );
    const lacksName = ofNames.some(({ judged }) => judged === 0);
    const samples = lacksName ? ofNames : [...ofNames, ...ofFlows];
    const judged = this.total('received') + this.total('lost');
    const restsOnArrivals = !this.check.loss.min && !this.check.meanDelayMs.min;
    const ifNone = 'no host was owed a packet';
    return { judged, ifNone, samples, span: this.span(), restsOnArrivals };
  }

  /** The members of a set come and go, so each answers only for what it was owed, unless it crashed. */
  private samplesOfFlow(flow: number, namedAs: string, parts: readonly Part[]): Sample[] {
    const { name, set } = itemAt(this.plan.flows, flow);
    const sent = this.sentOf([flow]);
    const ofHosts = [...groupBy(parts, ({ host }) => host)].map(([host, own]) => {
      const isOwedAll = set !== namedAs || this.crashed.has(host);
      const owed = totalIn(own, 'received') + totalIn(own, 'lost');
      const owedInEarnest = owed > BRIEF_STAY_PACKETS ? owed : 0;
      return {
        judged: this.judgedIn(own),
        outOf: isOwedAll ? sent : owedInEarnest,
        what: `packets of ${name} at ${itemAt(this.plan.nodes, host).name}`,
      };
    });
    const isNeeded = set !== namedAs && sent > 0;
    return isNeeded ? [this.sampleOf(name, [flow], parts, false), ...ofHosts] : ofHosts;
  }

  private sampleOf(
    name: string,
    flows: readonly number[],
    parts: readonly Part[],
    needsArrivals: boolean,
  ): Sample {
    const { host, during, marginMs } = this.check;
    const [outOf, when] = [this.sentOf(flows), windowPhrase(during)];
    const [received, lost] = [totalIn(parts, 'received'), totalIn(parts, 'lost')];
    const who = host === undefined ? 'no host' : itemAt(this.plan.nodes, host).name;
    const owed = `${who} was owed ${host === undefined ? 'a' : 'no'} packet of ${name}${when}`;
    const unowed = marginMs ? `${owed}, outside the margin` : owed;
    const unjudged = lost > 0 ? `no packet of ${name} arrived${when}` : unowed;
    return {
      judged: needsArrivals && received === 0 ? 0 : this.judgedIn(parts),
      outOf,
      what: `packets that ${name} sent${when}`,
      ifNone: outOf === 0 ? `${name} sent nothing${when}` : unjudged,
    };
  }

  private get canFail(): boolean {
    const { loss, meanDelayMs, maxDuplicates } = this.check;
    const boundsLoss = (loss.min ?? 0) > 0 || (loss.max ?? 1) < 1;
    return boundsLoss || isBounded(meanDelayMs) || maxDuplicates !== undefined;
  }

  /** Only packets that arrive have a delay or a duplicate. A least loss asks for silence. */
  private get needsArrivals(): boolean {
    const { loss, meanDelayMs, maxDuplicates } = this.check;
    return isBounded(meanDelayMs) || (maxDuplicates !== undefined && !loss.min);
  }

  private judgedIn(parts: readonly Part[]): number {
    return totalIn(parts, 'received') + (isBounded(this.check.loss) ? totalIn(parts, 'lost') : 0);
  }

  private sentOf(flows: readonly number[]): number {
    return sum(flows.map((flow) => this.sent.get(flow)?.count ?? 0));
  }

  private span(): Window {
    const delayMs = this.parts.reduce((most, { tally }) => Math.max(most, tally.maxDelayMs), 0);
    const spans = [...this.sent].map(([flow, sent]) =>
      itemAt(this.records, flow).spanOf(sent, delayMs),
    );
    return {
      fromMs: spans.reduce((least, { fromMs }) => Math.min(least, fromMs), Infinity),
      untilMs: spans.reduce((most, { untilMs }) => Math.max(most, untilMs), 0),
    };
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

function totalIn(parts: readonly Part[], key: Count): number {
  return sum(parts.map(({ tally }) => tally[key]));
}

function isBounded({ min, max }: Bounds): boolean {
  return min !== undefined || max !== undefined;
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
