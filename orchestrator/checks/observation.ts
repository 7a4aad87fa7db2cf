import type { JsonObject } from '../../agents/core/ports.js';
import type { TracedFrame, TraceObserver } from '../api/trace-records.js';
import { itemAt, type Plan, type Window } from '../lab/plan.js';
import type { Crossing } from '../trace/recent-crossings.js';
import type { Sighting } from '../trace/senders.js';
import type { MessageListener } from './message-record.js';
import type { RunClock } from './run-clock.js';

/** Tells a user's code of a trace, in the lab's names and on the lab's clock. */
export class Observation implements MessageListener {
  /** Frames of the start-up have no time on the lab's clock until time zero is known. */
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly observer: TraceObserver,
    private readonly during: Window | undefined,
    private readonly plan: Plan,
    private readonly clock: RunClock,
  ) {}

  addMessage(type: string, fields: JsonObject, sighting: Sighting): void {
    this.tell(sighting, (frame) => this.observer.message?.({ ...frame, type, fields }));
  }

  addCrossing({ number, timeMs, sender, flow, sequence, ttl, isTunnelled }: Crossing): void {
    const own = { flow: itemAt(this.plan.flows, flow).name, sequence, ttl, isTunnelled };
    this.tell({ number, timeMs, sender }, (frame) => this.observer.packet?.({ ...frame, ...own }));
  }

  /** For when time zero has become known. */
  catchUp(): void {
    for (const tell of this.waiting.splice(0)) tell();
  }

  private tell(sighting: Sighting, listener: (frame: TracedFrame) => void): void {
    const { plan, clock } = this;
    const { number, timeMs, sender } = sighting;
    if (clock.zeroMs === Infinity) {
      this.waiting.push(() => this.tell(sighting, listener));
    } else if (clock.isWithin(this.during, timeMs)) {
      listener({
        frame: number,
        atMs: clock.sinceZero(timeMs),
        link: itemAt(plan.links, sender.link).name,
        from: sender.node === undefined ? undefined : itemAt(plan.nodes, sender.node).name,
      });
    }
  }
}
