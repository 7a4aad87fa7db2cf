import { overlap, type Range } from './range-set.js';
import type { Selection } from './send-log.js';

const MAX_LISTED_LOSSES = 100;

/** What became of a selection of a flow's packets at one host. */
export class DeliveryTally {
  received = 0;
  duplicates = 0;
  lost = 0;
  maxDelayMs = -Infinity;
  totalDelayMs = 0;

  /** Runs of consecutive lost packets: the earliest ones, and the count of all. */
  readonly losses: Range[] = [];
  lossCount = 0;

  /** Sequence numbers to show when a check fails. */
  firstReceived = 0;
  firstDuplicate = 0;
  slowest = 0;

  constructor(readonly selection: Selection) {}

  addArrival(sequence: number, delayMs: number, isNew: boolean): void {
    if (sequence < this.selection.from || sequence >= this.selection.until) return;
    if (!isNew) {
      if (this.duplicates === 0) this.firstDuplicate = sequence;
      this.duplicates += 1;
      return;
    }
    if (this.received === 0) this.firstReceived = sequence;
    this.received += 1;
    this.totalDelayMs += delayMs;
    if (delayMs > this.maxDelayMs) {
      this.maxDelayMs = delayMs;
      this.slowest = sequence;
    }
  }

  addLoss(run: Range): void {
    const part = overlap(run, this.selection);
    if (!part) return;
    this.lost += part.until - part.from;
    this.lossCount += 1;
    if (this.losses.length < MAX_LISTED_LOSSES) this.losses.push(part);
  }
}
