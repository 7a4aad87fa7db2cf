/** Where a run in real time did not do what its lab says. Times count from time zero. */
import { formatTime } from '../../agents/core/units.js';
import { countPackets, lengthMsOf } from '../../agents/traffic/schedule.js';
import {
  type Action,
  hasRealPrograms,
  type Plan,
  type PlannedFlow,
  type TimelineEntry,
  type Window,
} from '../lab/plan.js';
import { groupBy } from '../lists.js';
import { type ClosingFacts, PUNCTUAL_MS, type Stall, type Strain } from './evidence.js';
import type { FlowRecord } from './flow-record.js';
import { lossDoubt, REMEDY } from './outcome.js';

/** Lateness is grave beyond a share of what it disturbs, kept within bounds. */
interface Allowance {
  readonly share: number;
  readonly leastMs: number;
  readonly mostMs: number;
}

/** Two busy cores stall a thread for some hundreds of milliseconds. Less is left to virtual time. */
const ALLOWED = {
  /** For a source that is behind, of its flow. */
  source: { share: 1 / 4, leastMs: 50, mostMs: 1000 },
  /** For an action, of the time until the one that undoes it. */
  shortening: { share: 1 / 2, leastMs: 50, mostMs: Infinity },
  /** The same, where virtual time cannot be asked about what is less. */
  finalShortening: { share: 1 / 4, leastMs: 50, mostMs: Infinity },
  /** For an action, of the time until a check's span ends. */
  move: { share: 1 / 2, leastMs: 250, mostMs: 1000 },
  /** For any stall, of a check's span. */
  stall: { share: 1 / 2, leastMs: 250, mostMs: Infinity },
} as const satisfies Record<string, Allowance>;

const LATEST_READING_MS = 500;

/** An action long before a check's span may be late by this share of the time between. */
const LEAD_SHARE = 1 / 4;

/** Lateness is the ordinary noise of real time if it is within both of these. */
const NOISE = { shareOfGrave: 1 / 10, ms: 25 } as const;

export interface Departure {
  /** Then no check that depends on it passes. */
  readonly isGrave: boolean;
  /** What happened, and by how much. */
  readonly words: string;
}

/** Within this window, something was overdue for `lateMs` on end. */
interface Delay extends Window {
  readonly lateMs: number;
}

interface Slip extends Delay {
  /** To be later than this is grave. */
  readonly limitMs: number;
  /** What it changes lasts, so it matters to a check of any later time. */
  readonly isAction?: boolean;
  /** As far as it shows, no action and no packet was late. */
  readonly isBareStall?: boolean;
  describe(): string;
}

export class Departures {
  private readonly slips: readonly Slip[];

  /** `lateByDueMs` says how late the actions of each moment were done, where they were. */
  constructor(
    private readonly plan: Plan,
    private readonly facts: ClosingFacts,
    private readonly zeroMs: number,
    flows: readonly FlowRecord[],
    lateByDueMs: ReadonlyMap<number, number>,
  ) {
    const { strains } = facts;
    this.slips = strains
      ? [
          ...this.ofActions(lateByDueMs),
          ...flows.flatMap((record) => this.ofSource(record)),
          ...strains.flatMap((strain) => this.ofPart(strain)),
        ]
      : [];
  }

  /** Of all that could have changed what a check saw in `span`: whatever came before its end. */
  worstFor(span: Window, restsOnArrivals = false): Departure | undefined {
    const { facts, zeroMs } = this;
    if (facts.endMs < zeroMs + Math.min(span.untilMs, this.plan.durationMs)) {
      const endMs = Math.max(0, facts.endMs - zeroMs);
      return { isGrave: true, words: `the run was stopped at ${rounded(endMs)}` };
    }
    let worst: Slip | undefined;
    let worstWeight: number = NOISE.shareOfGrave;
    for (const slip of this.slips) {
      const isExcused = restsOnArrivals && slip.isBareStall;
      const weight = Math.min(weightOf(slip, span), isExcused ? 1 : Infinity);
      if (weight > 1) return { isGrave: true, words: `${slip.describe()}: ${REMEDY}` };
      if (weight > worstWeight) [worst, worstWeight] = [slip, weight];
    }
    const words = worst?.describe() ?? lossDoubt(facts);
    return words === undefined ? undefined : { isGrave: false, words };
  }

  /** A source that is behind sends too little, and then too much until it has caught up. */
  private ofSource({ flow, log }: FlowRecord): Slip[] {
    const start = `${flow.name} fell short of its rate`;
    const lengthMs = lengthMsOf(flow);
    const limitMs = limitOf(ALLOWED.source, lengthMs);
    const delays = this.onLabClock(log.lateness.stalls).map((delay): Slip => {
      const { fromMs, untilMs, lateMs } = delay;
      const words = (): string =>
        untilMs > flow.startMs + lengthMs
          ? `took ${rounded(untilMs - flow.startMs)} to send the packets of ${rounded(lengthMs)}`
          : `was behind for ${rounded(lateMs)} from ${rounded(fromMs)}`;
      return { ...delay, limitMs, describe: () => `${start}, and ${words()}` };
    });
    const planned = countPackets(flow);
    if (log.count >= planned || this.crashes(flow)) return delays;

    const percent = Math.floor((100 * log.count) / planned);
    const words = `${start}, and sent only ${log.count} of ${planned} packets (${percent}%)`;
    const describe = (): string => words;
    const unsent = {
      fromMs: log.nextDueMs,
      untilMs: Infinity,
      lateMs: Infinity,
      limitMs,
      describe,
    };
    const last = delays.pop();
    return [...delays, ...(last ? [{ ...last, describe }] : []), unsent];
  }

  private ofActions(lateByDueMs: ReadonlyMap<number, number>): Slip[] {
    const { timeline } = this.plan;
    const isFinal = hasRealPrograms(this.plan);
    const bySubject = groupBy(timeline, ({ action }) => subjectOf(action));
    return timeline.flatMap((entry) => {
      const lateMs = lateByDueMs.get(this.zeroMs + entry.atMs);
      if (lateMs === undefined) return [];
      const subject = subjectOf(entry.action);
      const peers = subject === undefined ? [] : (bySubject.get(subject) ?? []);
      return actionSlip(entry, lateMs, peers, isFinal);
    });
  }

  /** A stall that moves no action and no packet counts by how much of a check's span it takes. */
  private ofPart({ part, stalls }: Strain): Slip[] {
    return this.onLabClock(stalls).map((delay) => {
      const [lateMs, fromMs] = [delay.lateMs, delay.fromMs];
      const describe = (): string =>
        `${part} ran late for ${rounded(lateMs)} from ${rounded(fromMs)}`;
      return { ...delay, limitMs: Infinity, isBareStall: true, describe };
    });
  }

  /** The timeline waits for the start-up, so lateness before time zero does not count. */
  private onLabClock(stalls: readonly Stall[]): Delay[] {
    return stalls
      .map((stall) => {
        const fromMs = Math.max(0, stall.fromMs - this.zeroMs);
        const untilMs = stall.untilMs - this.zeroMs;
        const lateMs = Math.min(stall.longestMs ?? stall.lostMs, untilMs - fromMs);
        return { fromMs, untilMs, lateMs };
      })
      .filter(({ lateMs }) => lateMs > PUNCTUAL_MS);
  }

  /** A crash ends a host's flows, as the lab says. */
  private crashes({ host, startMs }: PlannedFlow): boolean {
    return this.plan.timeline.some(
      ({ atMs, action }) => action.type === 'crash' && action.node === host && atMs >= startMs,
    );
  }
}

/** Above 1, the slip is grave for a check of this span. */
function weightOf(slip: Slip, span: Window): number {
  const { fromMs, untilMs, lateMs, limitMs, isAction } = slip;
  const lengthMs = span.untilMs - span.fromMs;
  const isReading = lengthMs === 0;
  if (isReading ? fromMs > span.untilMs : fromMs >= span.untilMs) return 0;

  // Timers that were put off stay late, so even a stall long before the span is more than noise.
  const aftermath = Math.min(1, (lateMs / NOISE.ms) * NOISE.shareOfGrave);
  if (isAction) {
    const leadMs = (span.fromMs - fromMs) * LEAD_SHARE;
    const moveMs = Math.max(limitOf(ALLOWED.move, span.untilMs - fromMs), leadMs);
    return Math.max(aftermath, lateMs / Math.min(limitMs, moveMs));
  }
  if (untilMs <= span.fromMs) return aftermath;
  const endMs = isReading ? untilMs : Math.min(untilMs, span.untilMs);
  const coveredMs = Math.min(lateMs, endMs - Math.max(fromMs, span.fromMs));
  const allowedMs = isReading ? LATEST_READING_MS : limitOf(ALLOWED.stall, lengthMs);
  return Math.max(aftermath, lateMs / limitMs, coveredMs / allowedMs);
}

/**
 * A late action shortens the state that it begins, which its next peer ends. `isFinal` says that
 * virtual time cannot be asked about a small slip, which must then leave half of that state.
 */
function actionSlip(
  entry: TimelineEntry,
  lateMs: number,
  peers: readonly TimelineEntry[],
  isFinal: boolean,
): Slip {
  const next = peers.find(({ atMs }) => atMs > entry.atMs);
  const gapMs = (next?.atMs ?? Infinity) - entry.atMs;
  const limitMs = isFinal
    ? Math.min(limitOf(ALLOWED.finalShortening, gapMs), gapMs / 2)
    : limitOf(ALLOWED.shortening, gapMs);
  const isClose = next && lateMs > limitMs * NOISE.shareOfGrave;
  const beside = isClose ? `, with only ${rounded(gapMs)} between it and ${nameOf(next)}` : '';
  return {
    fromMs: entry.atMs,
    untilMs: entry.atMs + lateMs,
    lateMs,
    limitMs,
    isAction: true,
    describe: () => `${nameOf(entry)} came ${rounded(lateMs)} late${beside}`,
  };
}

/** Actions with the same subject undo or replace each other. */
function subjectOf(action: Action): string | undefined {
  switch (action.type) {
    case 'link-down':
    case 'link-up':
    case 'set-link':
    case 'disturb':
      return `link ${action.link}`;
    case 'crash':
    case 'restart':
      return `node ${action.node}`;
    case 'join':
    case 'leave':
      return `member ${action.host} ${action.group}`;
    case 'call': {
      const { flows, flow, group } = action.logged;
      return `call ${action.node} ${action.protocol} ${flows ?? flow ?? group}`;
    }
    case 'send':
    case 'exec':
      return undefined;
  }
}

function nameOf({ atMs, action }: TimelineEntry): string {
  return `the ${action.type === 'call' ? action.logged.type : action.type} at ${formatTime(atMs)}`;
}

function limitOf({ share, leastMs, mostMs }: Allowance, lengthMs: number): number {
  return Math.min(mostMs, Math.max(leastMs, lengthMs * share));
}

function rounded(ms: number): string {
  return formatTime(Math.round(ms));
}
