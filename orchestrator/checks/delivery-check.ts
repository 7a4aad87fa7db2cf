import { formatTime } from '../../agents/core/units.js';
import { DueTimes } from '../../agents/traffic/schedule.js';
import { allowsSilence, type DeliveryCheck, itemAt, type Plan, wiredEnds } from '../lab/plan.js';
import { displayFilter } from '../trace/data-packets.js';
import type { RecentCrossings } from '../trace/recent-crossings.js';
import type { Sighting } from '../trace/senders.js';
import { ArrivedFrames } from './arrived-frames.js';
import type { DeliveryTally } from './delivery-tally.js';
import type { ClosingFacts } from './evidence.js';
import type { FlowRecord } from './flow-record.js';
import { KNOCK_ON, spanOf, wrongFor } from './lateness.js';
import {
  type Basis,
  bounds,
  CANNOT_FAIL,
  type Check,
  captureDoubt,
  counted,
  lossDoubt,
  MAX_EXAMPLES,
  type Miss,
  type Outcome,
  socketDoubt,
  windowPhrase,
} from './outcome.js';
import { roundMs } from './run-clock.js';

/** A packet may meet a stall this long after it was due to be sent. */
const LONGEST_TRIP_MS = 100;

/** One bound that did not hold. */
interface Breach {
  /** A socket that dropped packets could be its cause. */
  readonly isShortfall: boolean;
  readonly miss: Miss;
  /** The packets that show it. */
  readonly sequences: readonly number[];
}

/** Judges what a host's socket got of a flow. */
export class DeliveryJudge implements Check {
  private readonly tally: DeliveryTally;
  /** Only for a check that bounds what arrives. */
  private readonly arrived: ArrivedFrames | undefined;

  constructor(
    private readonly check: DeliveryCheck,
    private readonly plan: Plan,
    private readonly record: FlowRecord,
    private readonly recent: RecentCrossings,
  ) {
    this.tally = record.receiver(check.host).tally(record.log.select(check.during));
    if (check.maxReceived === undefined && check.maxFrames === undefined) return;
    this.arrived = new ArrivedFrames(check.host, this.tally.selection, plan);
    record.listeners.push(this.arrived);
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, flow } = this.check;
    const breaches = this.breaches();
    const sequences = [...new Set(breaches.flatMap((breach) => breach.sequences))];
    return {
      name,
      passed: breaches.length === 0,
      expected: this.expected(),
      observed: this.observed(),
      basis: this.basis(),
      caveat: this.cannotFail() ?? this.unseenFrames(),
      doubt: this.doubt(breaches, facts),
      misses: breaches.map(({ miss }) => miss),
      frames: this.hasTooManyFrames ? this.arrived?.frames.first : this.nearestSightings(sequences),
      filter: displayFilter(flow, sequences[0]),
    };
  }

  private get hasTooManyFrames(): boolean {
    return (this.arrived?.frames.count ?? 0) > (this.check.maxFrames ?? Infinity);
  }

  private get hostName(): string {
    return itemAt(this.plan.nodes, this.check.host).name;
  }

  /** A bound on what arrives is about all that was sent, and one on loss about all that was owed. */
  private basis(): Basis {
    const { check, tally, hostName, record } = this;
    const { name } = record.flow;
    const { received, lost, selection } = tally;
    const when = windowPhrase(check.during);
    const span = record.spanOf(selection, tally.maxDelayMs);
    const ifNone = `${name} sent nothing${when}`;
    if (selection.count === 0 || allowsSilence(check))
      return { judged: selection.count, ifNone, span };

    const boundsLoss = check.maxLost !== undefined || check.minReceived !== undefined;
    const judged = boundsLoss || received === 0 ? received + lost : received;
    const sample = { outOf: selection.count, what: `packets that ${name} sent${when}` };
    const nothing =
      lost > 0
        ? `${hostName} got none of the ${counted(lost, 'packet')} of ${name} that it was owed${when}`
        : `${hostName} got nothing, and was not a member when ${name} was sent${when}`;
    const samples = [{ ...sample, judged: received > 0 ? judged : 0, ifNone: nothing }];
    return { judged, ifNone, samples, span, restsOnArrivals: !this.arrived };
  }

  private cannotFail(): string | undefined {
    const { minReceived, maxLost, maxDuplicates, maxReceived, maxDelayMs, maxFrames } = this.check;
    const most = maxLost ?? maxDuplicates ?? maxReceived ?? maxDelayMs ?? maxFrames;
    return !minReceived && most === undefined ? CANNOT_FAIL : undefined;
  }

  /** A socket hides the frames that its host did not ask for. */
  private unseenFrames(): string | undefined {
    const { check, tally, arrived } = this;
    if (!arrived || check.maxFrames !== undefined) return undefined;
    const { count } = arrived.frames;
    const isOwedAll = tally.received + tally.lost >= tally.selection.count;
    if (isOwedAll || count - tally.duplicates <= (check.maxReceived ?? Infinity)) return undefined;
    const frames = `${counted(count, 'frame')} of ${this.record.flow.name}`;
    return `${frames} reached ${this.hostName}'s interface. "max-received" counts only what its socket gets: bound the frames with "max-frames"`;
  }

  private doubt(breaches: readonly Breach[], facts: ClosingFacts): string | undefined {
    const { check, tally } = this;
    if (breaches.length > 0)
      return breaches.every(({ isShortfall }) => isShortfall) ? socketDoubt(facts) : undefined;
    const missedFrames = check.maxFrames === undefined ? undefined : captureDoubt(facts);
    const lossHelps = this.arrived || (check.maxDelayMs !== undefined && tally.lost > 0);
    return missedFrames ?? (lossHelps ? lossDoubt(facts) : undefined);
  }

  private breaches(): Breach[] {
    const { tally } = this;
    const { maxLost = Infinity, maxDuplicates = Infinity, maxDelayMs } = this.check;
    const { minReceived = 0, maxReceived = Infinity } = this.check;
    const breaches: Breach[] = [];
    const lacksDelay = maxDelayMs !== undefined && tally.received === 0 && tally.lost > 0;
    if (tally.lost > maxLost || tally.received < minReceived || lacksDelay) {
      const sequences = tally.losses.slice(0, MAX_EXAMPLES).map((run) => run.from);
      const excess = Math.max(tally.lost - maxLost, minReceived - tally.received);
      const miss = this.missOf(lacksDelay ? tally.lost : excess, ...this.lossSpan());
      breaches.push({ isShortfall: true, miss, sequences });
    }
    if (tally.duplicates > maxDuplicates) {
      const miss = this.missOf(tally.duplicates - maxDuplicates, tally.firstDuplicate);
      breaches.push({ isShortfall: false, miss, sequences: [tally.firstDuplicate] });
    }
    if (tally.received > maxReceived) {
      const miss = this.missOf(tally.received - maxReceived, tally.firstReceived);
      breaches.push({ isShortfall: false, miss, sequences: [tally.firstReceived] });
    }
    if (this.arrived && this.hasTooManyFrames) {
      const { frames, firstSequence } = this.arrived;
      const miss = this.missOf(frames.count - (this.check.maxFrames ?? 0), firstSequence);
      breaches.push({ isShortfall: false, miss, sequences: [firstSequence] });
    }
    if (maxDelayMs !== undefined && roundMs(tally.maxDelayMs) > maxDelayMs) {
      const miss = this.delayMiss(maxDelayMs);
      breaches.push({ isShortfall: false, miss, sequences: [tally.slowest] });
    }
    return breaches;
  }

  /** So many packets went wrong, from `first` to `last` or to the end of the check's window. */
  private missOf(count: number, first?: number, last?: number): Miss {
    const { intervalMs } = this.record.flow;
    const span = spanOf(this.check.during, this.plan);
    return wrongFor(count * intervalMs, {
      fromMs: first === undefined ? span.fromMs : this.dueMsOf(first),
      untilMs: last === undefined ? span.untilMs : this.dueMsOf(last) + LONGEST_TRIP_MS,
    });
  }

  /** The first and the last lost packet, as far as they are known. */
  private lossSpan(): [number | undefined, number | undefined] {
    const { losses, lossCount } = this.tally;
    const last = losses.length === lossCount ? losses.at(-1) : undefined;
    return [losses[0]?.from, last && last.until - 1];
  }

  /** Lateness adds to a delay no more than its own length, and only to packets under way. */
  private delayMiss(limitMs: number): Miss {
    const { slowest, maxDelayMs } = this.tally;
    const fromMs = this.dueMsOf(slowest);
    const untilMs = fromMs + maxDelayMs + LONGEST_TRIP_MS;
    return { fromMs, untilMs, neededMs: (maxDelayMs - limitMs) / KNOCK_ON };
  }

  private dueMsOf(sequence: number): number {
    const { flow } = this.record;
    return roundMs(flow.startMs + new DueTimes(flow).of(sequence));
  }

  private expected(): string {
    const { check } = this;
    const limits = [
      [bounds(check.minReceived, check.maxReceived), 'received'],
      [bounds(undefined, check.maxLost), 'lost'],
      [bounds(undefined, check.maxDuplicates), 'duplicated'],
      [bounds(undefined, check.maxFrames), 'at the interface'],
    ];
    const parts = limits.filter(([limit]) => limit).map((words) => words.join(' '));
    if (check.maxDelayMs !== undefined) parts.push(`delay at most ${formatTime(check.maxDelayMs)}`);
    const when = windowPhrase(check.during);
    return parts.join(', ') + (when && `, of those sent${when}`);
  }

  private observed(): string {
    const { tally } = this;
    const [loss] = tally.losses;
    const firstLost = loss
      ? ` (first: packet ${loss.from}, due at ${formatTime(this.dueMsOf(loss.from))})`
      : '';
    const parts = [
      `${tally.received} of ${tally.selection.count} received`,
      `${tally.lost} lost${firstLost}`,
      counted(tally.duplicates, 'duplicate'),
    ];
    if (this.arrived && this.check.maxFrames !== undefined) {
      parts.push(`${counted(this.arrived.frames.count, 'frame')} at the interface`);
    }
    if (this.check.maxDelayMs !== undefined && tally.received > 0) {
      parts.push(`delay up to ${formatTime(roundMs(tally.maxDelayMs))}`);
    }
    return parts.join(', ');
  }

  /** For each packet, the frames on the link where it came nearest to the host. */
  private nearestSightings(sequences: readonly number[]): Sighting[] {
    if (sequences.length === 0) return [];
    const distances = linkDistances(this.plan, this.check.host);
    const distanceOf = ({ sender }: Sighting): number => distances.get(sender.link) ?? Infinity;
    return sequences.flatMap((sequence) => {
      const crossings = this.recent.of(this.check.flow, sequence).reverse();
      const least = crossings.reduce((min, each) => Math.min(min, distanceOf(each)), Infinity);
      return crossings.filter((crossing) => distanceOf(crossing) === least).slice(0, MAX_EXAMPLES);
    });
  }
}

/** How many nodes lie between each link and `host`. */
function linkDistances(plan: Plan, host: number): Map<number, number> {
  const distances = new Map(wiredEnds(itemAt(plan.nodes, host), plan).map(({ link }) => [link, 0]));
  for (const [link, distance] of distances) {
    for (const { node } of itemAt(plan.links, link).ends) {
      for (const next of wiredEnds(itemAt(plan.nodes, node), plan)) {
        if (!distances.has(next.link)) distances.set(next.link, distance + 1);
      }
    }
  }
  return distances;
}
