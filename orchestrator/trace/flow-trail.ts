import type { Plan } from '../lab/plan.js';
import { findLoop } from './loops.js';
import type { Crossing, RecentCrossings } from './recent-crossings.js';
import type { Sender } from './senders.js';

/** What one sender has put on its link of one flow. */
interface Hop {
  readonly sender: Sender;
  readonly isTunnelled: boolean;
  highestSequence: number;
  highestTtl: number;
  latestMs: number;
  latestTtl: number;
  latestCost: number;
}

export type SettledHop = Readonly<Pick<Hop, 'sender' | 'latestTtl' | 'latestCost'>>;

/** Where one flow's packets have been on the wire. */
export class FlowTrail {
  /** The first circle that a packet went round. */
  loop: readonly Crossing[] | undefined;
  private readonly hops = new Map<number, Hop>();
  private newestSequence = -1;
  private newestMs = 0;

  constructor(
    private readonly plan: Plan,
    private readonly recent: RecentCrossings,
  ) {}

  add(crossing: Crossing, cost: number): void {
    const { sequence, ttl, timeMs } = crossing;
    this.recent.add(crossing);
    if (sequence > this.newestSequence) {
      this.newestSequence = sequence;
      this.newestMs = timeMs;
    }
    const hop = this.hopOf(crossing);
    const mayHaveLooped = sequence <= hop.highestSequence && ttl < hop.highestTtl;
    if (mayHaveLooped) this.loop ??= findLoop(this.plan, this.recent.of(crossing.flow, sequence));
    if (sequence > hop.highestSequence) hop.highestSequence = sequence;
    if (ttl > hop.highestTtl) hop.highestTtl = ttl;
    hop.latestMs = timeMs;
    hop.latestTtl = ttl;
    hop.latestCost = cost;
  }

  /** Those who sent the flow natively since `spanMs` before its last packet set out. */
  latestHops(spanMs: number): SettledHop[] {
    return [...this.hops.values()]
      .filter((hop) => !hop.isTunnelled && hop.latestMs >= this.newestMs - spanMs)
      .sort((a, b) => a.sender.index - b.sender.index);
  }

  private hopOf({ sender, isTunnelled, timeMs }: Crossing): Hop {
    const key = sender.index * 2 + (isTunnelled ? 1 : 0);
    let hop = this.hops.get(key);
    if (!hop) {
      hop = {
        sender,
        isTunnelled,
        highestSequence: -1,
        highestTtl: 0,
        latestMs: timeMs,
        latestTtl: 0,
        latestCost: 0,
      };
      this.hops.set(key, hop);
    }
    return hop;
  }
}
