import type { Stamp } from '../../../agents/traffic/payload.js';
import type { Range } from '../../checks/range-set.js';
import { type RunClock, roundMs } from '../../checks/run-clock.js';
import { itemAt, type Plan } from '../../lab/plan.js';
import type { FlowReception } from './history.js';

const BINS_PER_FLOW = { most: 256, fewest: 2 } as const;
/** Over all receivers of all flows. */
const MAX_BINS = 120_000;

/** What each receiver's socket got, in a number of bins that halves as receivers come. */
export class Receptions {
  private readonly flows = new Map<number, FlowBins>();
  private binsPerFlow: number = BINS_PER_FLOW.most;
  private receiverCount = 0;

  addSent(stamp: Stamp): void {
    let bins = this.flows.get(stamp.flow);
    if (!bins) {
      bins = new FlowBins();
      this.flows.set(stamp.flow, bins);
    }
    bins.addSent(stamp);
    bins.shrinkTo(this.binsPerFlow);
  }

  addReceived(host: number, { flow, sequence, sentAtMs }: Stamp, timeMs: number): void {
    const bins = this.flows.get(flow);
    if (!bins || sequence > bins.lastSequence) return;
    const { received, delaySumsMs } = this.tallyOf(bins, host);
    const bin = Math.floor(sequence / bins.packetsPerBin);
    increase(received, bin, 1);
    increase(delaySumsMs, bin, Math.max(0, timeMs - sentAtMs));
  }

  addLost(host: number, flow: number, { from, until }: Range): void {
    const bins = this.flows.get(flow);
    if (!bins) return;
    const { lost } = this.tallyOf(bins, host);
    const size = bins.packetsPerBin;
    for (let bin = Math.floor(from / size); bin * size < until; bin++) {
      increase(lost, bin, Math.min(until, (bin + 1) * size) - Math.max(from, bin * size));
    }
  }

  history(plan: Plan, clock: RunClock): FlowReception[] {
    return [...this.flows].map(([flow, { startsMs, lastMs, tallies }]) => {
      const endMs = lastMs + itemAt(plan.flows, flow).intervalMs;
      const receivers = [...tallies].map(([host, { received, lost, delaySumsMs }]) => ({
        host,
        received: startsMs.map((_, bin) => received[bin] ?? 0),
        lost: startsMs.map((_, bin) => lost[bin] ?? 0),
        meanDelayMs: startsMs.map((_, bin) =>
          roundMs((delaySumsMs[bin] ?? 0) / (received[bin] || 1)),
        ),
      }));
      return {
        flow,
        edgesMs: [...startsMs, endMs].map((ms) => clock.sinceZero(ms)),
        receivers: receivers.sort((a, b) => a.host - b.host),
      };
    });
  }

  private tallyOf(bins: FlowBins, host: number): Tally {
    const known = bins.tallies.get(host);
    if (known) return known;
    const tally = { received: [], lost: [], delaySumsMs: [] };
    bins.tallies.set(host, tally);
    this.receiverCount += 1;
    if (
      this.receiverCount * this.binsPerFlow > MAX_BINS &&
      this.binsPerFlow > BINS_PER_FLOW.fewest
    ) {
      this.binsPerFlow /= 2;
      for (const each of this.flows.values()) each.shrinkTo(this.binsPerFlow);
    }
    return tally;
  }
}

interface Tally {
  received: number[];
  lost: number[];
  delaySumsMs: number[];
}

/** Bins of sequence numbers hold whole packets, so a steady flow has a steady rate in each. */
class FlowBins {
  readonly tallies = new Map<number, Tally>();
  packetsPerBin = 1;
  startsMs: number[] = [];
  lastSequence = -1;
  lastMs = 0;

  addSent({ sequence, sentAtMs }: Stamp): void {
    while (this.startsMs.length * this.packetsPerBin <= sequence) this.startsMs.push(sentAtMs);
    this.lastSequence = sequence;
    this.lastMs = sentAtMs;
  }

  shrinkTo(binCount: number): void {
    while (this.startsMs.length > binCount) {
      this.packetsPerBin *= 2;
      this.startsMs = this.startsMs.filter((_, bin) => bin % 2 === 0);
      for (const tally of this.tallies.values()) {
        tally.received = summedInPairs(tally.received);
        tally.lost = summedInPairs(tally.lost);
        tally.delaySumsMs = summedInPairs(tally.delaySumsMs);
      }
    }
  }
}

function increase(bins: number[], bin: number, amount: number): void {
  while (bins.length <= bin) bins.push(0);
  bins[bin] = (bins[bin] ?? 0) + amount;
}

function summedInPairs(bins: readonly number[]): number[] {
  const sums: number[] = [];
  for (let bin = 0; bin < bins.length; bin += 2) sums.push((bins[bin] ?? 0) + (bins[bin + 1] ?? 0));
  return sums;
}
