import type { Stamp } from '../../../agents/traffic/payload.js';
import type { Range } from '../../checks/range-set.js';
import { type RunClock, roundMs } from '../../checks/run-clock.js';
import type { ReceiverWitness } from '../../checks/witness.js';
import { itemAt, type Plan } from '../../lab/plan.js';
import type { FlowReception, ReceiverBins } from './history.js';

const BINS_PER_FLOW = { most: 256, fewest: 2 } as const;
/** Over all receivers of all flows. */
const MAX_BINS = 60_000;

/** What each receiver's socket got, in a number of bins that halves as receivers come. */
export class Receptions {
  private readonly flows: (FlowBins | undefined)[] = [];
  private binsPerFlow: number = BINS_PER_FLOW.most;
  private receiverCount = 0;

  addSent({ flow, sequence, sentAtMs }: Stamp): void {
    const bins = this.binsOf(flow);
    bins.lastMs = sentAtMs;
    if (sequence < bins.nextSequence) return;
    bins.extendTo(sequence);
    bins.shrinkTo(this.binsPerFlow);
  }

  addReceiver(flow: number, host: number): ReceiverWitness {
    this.receiverCount += 1;
    const isCrowded = this.receiverCount * this.binsPerFlow > MAX_BINS;
    if (isCrowded && this.binsPerFlow > BINS_PER_FLOW.fewest) {
      this.binsPerFlow /= 2;
      for (const each of this.flows) each?.shrinkTo(this.binsPerFlow);
    }
    const bins = this.binsOf(flow);
    const tally = new Tally(host, bins);
    bins.tallies.push(tally);
    return tally;
  }

  history(plan: Plan, clock: RunClock): FlowReception[] {
    return this.flows.flatMap((bins, flow) => {
      if (!bins) return [];
      const endMs = bins.lastMs + itemAt(plan.flows, flow).intervalMs;
      return {
        flow,
        edgesMs: [...bins.startsMs, endMs].map((ms) => clock.sinceZero(ms)),
        receivers: bins.tallies.map((tally) => tally.history()).sort((a, b) => a.host - b.host),
      };
    });
  }

  private binsOf(flow: number): FlowBins {
    this.flows[flow] ??= new FlowBins();
    return this.flows[flow];
  }
}

/** Bins of sequence numbers hold whole packets, so a steady flow has a steady rate in each. */
class FlowBins {
  readonly tallies: Tally[] = [];
  packetsPerBin = 1;
  /** The first that no bin holds yet. */
  nextSequence = 0;
  startsMs: number[] = [];
  lastMs = 0;

  extendTo(sequence: number): void {
    for (; this.nextSequence <= sequence; this.nextSequence += this.packetsPerBin) {
      this.startsMs.push(this.lastMs);
    }
  }

  shrinkTo(binCount: number): void {
    while (this.startsMs.length > binCount) {
      this.packetsPerBin *= 2;
      this.startsMs = this.startsMs.filter((_, bin) => bin % 2 === 0);
      this.nextSequence = this.startsMs.length * this.packetsPerBin;
      for (const tally of this.tallies) tally.halve();
    }
  }
}

/** One flow at one host. Arrivals in the current bin touch no list, which keeps them quick. */
class Tally implements ReceiverWitness {
  private currentFrom = 0;
  private currentUntil = 0;
  private currentCount = 0;
  private currentDelayMs = 0;
  private received: number[] = [];
  private lost: number[] = [];
  private delaySumsMs: number[] = [];

  constructor(
    private readonly host: number,
    private readonly bins: FlowBins,
  ) {}

  addArrival(sequence: number, delayMs: number): void {
    if (sequence >= this.currentUntil || sequence < this.currentFrom) {
      // A user's program can forge a packet that was never sent.
      if (sequence >= this.bins.nextSequence) return;
      this.storeCurrent();
      this.currentFrom = sequence - (sequence % this.bins.packetsPerBin);
      this.currentUntil = this.currentFrom + this.bins.packetsPerBin;
    }
    this.currentCount += 1;
    this.currentDelayMs += delayMs;
  }

  addLoss({ from, until }: Range): void {
    const size = this.bins.packetsPerBin;
    for (let bin = Math.floor(from / size); bin * size < until; bin++) {
      increase(this.lost, bin, Math.min(until, (bin + 1) * size) - Math.max(from, bin * size));
    }
  }

  halve(): void {
    this.received = summedInPairs(this.received);
    this.lost = summedInPairs(this.lost);
    this.delaySumsMs = summedInPairs(this.delaySumsMs);
  }

  history(): ReceiverBins {
    this.storeCurrent();
    const { host, received, lost, delaySumsMs } = this;
    const { startsMs } = this.bins;
    return {
      host,
      received: startsMs.map((_, bin) => received[bin] ?? 0),
      lost: startsMs.map((_, bin) => lost[bin] ?? 0),
      meanDelayMs: startsMs.map((_, bin) =>
        roundMs((delaySumsMs[bin] ?? 0) / (received[bin] || 1)),
      ),
    };
  }

  private storeCurrent(): void {
    const bin = Math.floor(this.currentFrom / this.bins.packetsPerBin);
    increase(this.received, bin, this.currentCount);
    increase(this.delaySumsMs, bin, this.currentDelayMs);
    this.currentCount = 0;
    this.currentDelayMs = 0;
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
