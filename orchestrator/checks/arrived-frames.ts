import { itemAt, type Plan, wiredEnds } from '../lab/plan.js';
import type { Crossing } from '../trace/recent-crossings.js';
import type { Sighting } from '../trace/senders.js';
import type { CrossingListener } from './flow-record.js';
import { Examples } from './outcome.js';
import type { Range } from './range-set.js';

/** The frames of some of a flow's packets that others put on a host's links, wanted or not. */
export class ArrivedFrames implements CrossingListener {
  readonly frames = new Examples<Sighting>();
  firstSequence = 0;
  private readonly links: ReadonlySet<number>;

  constructor(
    private readonly host: number,
    private readonly sequences: Readonly<Range>,
    plan: Plan,
  ) {
    this.links = new Set(wiredEnds(itemAt(plan.nodes, host), plan).map(({ link }) => link));
  }

  addCrossing({ number, timeMs, sender, sequence }: Crossing): void {
    if (!this.links.has(sender.link) || sender.node === this.host) return;
    if (sequence < this.sequences.from || sequence >= this.sequences.until) return;
    if (this.frames.count === 0) this.firstSequence = sequence;
    this.frames.add({ number, timeMs, sender });
  }
}
