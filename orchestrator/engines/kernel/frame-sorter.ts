const SLICE_MS = 4;
const FIRST_SLICE_BYTES = 16 * 1024;
const MAX_SPARE_SLICES = 8;

/** `frame` is valid during the call only. */
export type FrameSink = (link: number, timeMs: number, frame: Uint8Array) => void;

/**
 * Puts the frames of many sockets in time order. It holds them in slices of time, so that each is
 * sorted once among a few others, and none leaves an object for the collector to keep.
 */
export class FrameSorter {
  private readonly slices = new Map<number, Slice>();
  private readonly spare: Slice[] = [];
  private releasedUntilMs = 0;

  constructor(private readonly sink: FrameSink) {}

  add(link: number, timeMs: number, frame: Uint8Array): void {
    const number = Math.floor(timeMs / SLICE_MS);
    let slice = this.slices.get(number);
    if (!slice) {
      slice = this.spare.pop() ?? new Slice();
      this.slices.set(number, slice);
    }
    slice.add(link, timeMs, frame);
  }

  /** Passes on the slices that have ended by then. A straggler gets the latest time so far. */
  release(limitMs: number): void {
    const ended = [...this.slices].filter(([number]) => (number + 1) * SLICE_MS <= limitMs);
    for (const [number, slice] of ended.sort(([a], [b]) => a - b)) {
      slice.empty(this.pass);
      this.slices.delete(number);
      if (this.spare.length < MAX_SPARE_SLICES) this.spare.push(slice);
    }
  }

  private readonly pass: FrameSink = (link, timeMs, frame) => {
    this.releasedUntilMs = Math.max(this.releasedUntilMs, timeMs);
    this.sink(link, this.releasedUntilMs, frame);
  };
}

class Slice {
  private bytes = new Uint8Array(FIRST_SLICE_BYTES);
  private links: number[] = [];
  private timesMs: number[] = [];
  /** Where each frame starts, and then where the next will. */
  private starts = [0];

  add(link: number, timeMs: number, frame: Uint8Array): void {
    const start = this.starts[this.links.length] ?? 0;
    const end = start + frame.length;
    if (end > this.bytes.length) {
      const larger = new Uint8Array(2 * end);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes.set(frame, start);
    this.links.push(link);
    this.timesMs.push(timeMs);
    this.starts.push(end);
  }

  empty(sink: FrameSink): void {
    const { bytes, links, timesMs, starts } = this;
    const order = links.map((_, index) => index);
    for (const index of order.sort((a, b) => (timesMs[a] ?? 0) - (timesMs[b] ?? 0))) {
      sink(
        links[index] ?? 0,
        timesMs[index] ?? 0,
        bytes.subarray(starts[index], starts[index + 1]),
      );
    }
    this.links = [];
    this.timesMs = [];
    this.starts = [0];
  }
}
