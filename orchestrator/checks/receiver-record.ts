import type { Stamp } from '../../agents/traffic/payload.js';
import { DueTimes } from '../../agents/traffic/schedule.js';
import { itemAt, type PlannedFlow } from '../lab/plan.js';
import type { Latency, ReceiverResult } from '../report/result.js';
import { DelayHistogram } from './delay-histogram.js';
import { DeliveryTally } from './delivery-tally.js';
import { Outages } from './outages.js';
import { type Range, RangeSet } from './range-set.js';
import { type RunClock, roundMs } from './run-clock.js';
import type { Selection, SendLog } from './send-log.js';
import type { ReceiverWitness } from './witness.js';

/**
 * A lossy link leaves ever more gaps. Once there are this many, those that are a minute behind the
 * flow are counted as lost and forgotten.
 */
const MAX_OPEN_GAPS = 4096;
const GIVE_UP_AFTER_MS = 60_000;

/** After a leave, a flow has stopped once this many of its packets' turns go by without one. */
const SILENT_INTERVALS = 2;

/** A time in which the host wanted the flow, and the sequence numbers that were sent in it. */
interface Spell extends Range {
  readonly joinedMs: number;
  leftMs: number;
  /** From when, after `leftMs`, this or another host on its link wanted the flow. */
  rejoinedMs: number;
  firstArrivalMs: number | undefined;
  /** When the host's link last carried the flow between `leftMs` and `rejoinedMs`. */
  lingeredUntilMs: number;
}

/** One flow at one host. */
export class ReceiverRecord {
  /** The host joined the flow's group, is its destination or got a packet. */
  isListed = false;
  private readonly arrived = new RangeSet();
  private readonly delays = new DelayHistogram();
  readonly whole: DeliveryTally;
  private readonly outages: Outages;
  private readonly tallies: DeliveryTally[];
  private readonly spells: Spell[] = [];
  /** Arrivals and frames each come in time order, so each keeps its own place in `spells`. */
  private spellOfArrivals = 0;
  private spellOfFrames = 0;
  private gapLimit = MAX_OPEN_GAPS;
  private witness: ReceiverWitness | undefined;

  constructor(
    private readonly flow: PlannedFlow,
    private readonly log: SendLog,
    private readonly clock: RunClock,
    everything: Selection,
    private readonly callWitness: () => ReceiverWitness | undefined,
  ) {
    this.whole = new DeliveryTally(everything);
    this.outages = new Outages(flow);
    this.tallies = [this.whole];
  }

  /** Its losses are complete after {@link close}. */
  tally(selection: Selection): DeliveryTally {
    const tally = new DeliveryTally(selection);
    this.tallies.push(tally);
    return tally;
  }

  get isWanted(): boolean {
    return this.spells.at(-1)?.leftMs === Infinity;
  }

  setWanted(isWanted: boolean, timeMs: number): void {
    if (isWanted === this.isWanted) return;
    if (isWanted) {
      this.beginSpell(timeMs);
      return;
    }
    const spell = itemAt(this.spells, this.spells.length - 1);
    spell.leftMs = timeMs;
    this.log.markMoment(timeMs, (sequence) => {
      spell.until = sequence;
    });
  }

  /** Some host on the link wants the flow, so later frames say nothing about this one's leave. */
  endLeaveWatch(timeMs: number): void {
    const spell = this.spells.findLast(({ leftMs }) => leftMs < Infinity);
    if (spell) spell.rejoinedMs = Math.min(spell.rejoinedMs, timeMs);
  }

  addArrival({ sequence, sentAtMs }: Stamp, timeMs: number): void {
    this.isListed = true;
    const delayMs = Math.max(0, timeMs - sentAtMs);
    const isNew = this.arrived.add(sequence);
    for (const tally of this.tallies) tally.addArrival(sequence, delayMs, isNew);
    if (isNew) {
      this.delays.add(delayMs);
      this.witness ??= this.callWitness();
      this.witness?.addArrival(sequence, delayMs);
    }
    if (this.arrived.rangeCount > this.gapLimit) this.forgetOldGaps(sequence);

    for (; this.spellOfArrivals < this.spells.length; this.spellOfArrivals += 1) {
      const spell = itemAt(this.spells, this.spellOfArrivals);
      if (timeMs < spell.joinedMs) return;
      if (timeMs <= spell.leftMs) spell.firstArrivalMs = timeMs;
    }
  }

  /** The host's link carried the flow. */
  addFrame(timeMs: number): void {
    for (; this.spellOfFrames < this.spells.length; this.spellOfFrames += 1) {
      const spell = itemAt(this.spells, this.spellOfFrames);
      if (timeMs >= spell.rejoinedMs) continue;
      if (timeMs > spell.leftMs) spell.lingeredUntilMs = timeMs;
      return;
    }
  }

  /** What has not arrived by now is lost. */
  close(): void {
    this.countLossesBelow(Infinity);
  }

  result(): ReceiverResult {
    const { whole } = this;
    const dueTimes = new DueTimes(this.flow);
    const joined = this.spells.filter((spell) => spell.joinedMs > -Infinity);
    const left = this.spells.filter((spell) => spell.leftMs < Infinity);
    return {
      received: whole.received,
      lost: whole.lost,
      duplicates: whole.duplicates,
      delay: this.delays.summary(),
      joins: joined.map((spell) => this.joinLatency(spell)),
      leaves: left.map((spell) => this.leaveLatency(spell, dueTimes)),
      ...this.outages.result(),
    };
  }

  private beginSpell(joinedMs: number): void {
    const spell: Spell = {
      joinedMs,
      leftMs: Infinity,
      rejoinedMs: Infinity,
      from: Infinity,
      until: Infinity,
      firstArrivalMs: undefined,
      lingeredUntilMs: -Infinity,
    };
    this.spells.push(spell);
    this.log.markMoment(joinedMs, (sequence) => {
      spell.from = sequence;
    });
  }

  private forgetOldGaps(sequence: number): void {
    const limit = this.arrived.floor(sequence - Math.ceil(GIVE_UP_AFTER_MS / this.flow.intervalMs));
    if (limit !== undefined) {
      this.countLossesBelow(limit);
      this.arrived.fillUpTo(limit);
    }
    this.gapLimit = Math.max(MAX_OPEN_GAPS, 2 * this.arrived.rangeCount);
  }

  private countLossesBelow(limit: number): void {
    for (const { from, until, leftMs } of this.spells) {
      for (const gap of this.arrived.gapsWithin({ from, until: Math.min(until, limit) })) {
        for (const run of this.log.sequences.within(gap)) {
          for (const tally of this.tallies) tally.addLoss(run);
          this.outages.add(run, leftMs - this.clock.zeroMs);
          this.witness ??= this.callWitness();
          this.witness?.addLoss(run);
        }
      }
    }
  }

  private joinLatency({ joinedMs, firstArrivalMs }: Spell): Latency {
    const atMs = this.clock.sinceZero(joinedMs);
    if (firstArrivalMs === undefined) return { atMs, latencyMs: null };
    const waitedMs = firstArrivalMs - Math.max(joinedMs, this.log.firstMs);
    return { atMs, latencyMs: roundMs(Math.max(0, waitedMs)) };
  }

  private leaveLatency(spell: Spell, dueTimes: DueTimes): Latency {
    const { leftMs, firstArrivalMs } = spell;
    const stoppedMs = Math.max(leftMs, spell.lingeredUntilMs);
    const watchedUntilMs = Math.min(spell.rejoinedMs, this.log.lastMs);
    const hasStopped =
      firstArrivalMs !== undefined && watchedUntilMs >= this.silenceEnd(spell, stoppedMs, dueTimes);
    const latencyMs = hasStopped ? roundMs(stoppedMs - leftMs) : null;
    return { atMs: this.clock.sinceZero(leftMs), latencyMs };
  }

  /** When a silence since `stoppedMs` shows that the flow has stopped, and is not just in a pause. */
  private silenceEnd({ until }: Spell, stoppedMs: number, dueTimes: DueTimes): number {
    const { flow, log, clock } = this;
    if (!flow.pattern) return stoppedMs + SILENT_INTERVALS * flow.intervalMs;
    const dueMs = (sequence: number): number =>
      sequence < log.count ? clock.zeroMs + flow.startMs + dueTimes.of(sequence) : Infinity;
    let next = until;
    while (dueMs(next) <= stoppedMs) next += 1;
    return dueMs(next + SILENT_INTERVALS - 1);
  }
}
