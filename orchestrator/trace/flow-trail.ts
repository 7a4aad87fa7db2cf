import type { Plan, PlannedFlow } from '../lab/plan.js';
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
  /** Of its latest stretch. */
  sinceMs: number;
  dscp: number;
}

/** Frames of one flow from one sender, alike and with no long pause between them. */
export interface Stretch extends Readonly<Pick<Hop, 'sender' | 'isTunnelled' | 'dscp'>> {
  readonly fromMs: number;
  readonly untilMs: number;
}

/** A pause of this many packet intervals ends a stretch. A Poisson flow makes one in 3,000 packets. */
const PAUSE_INTERVALS = { constant: 2.5, uneven: 8 } as const;
/** Above a busy machine's scheduling delays. */
const MIN_PAUSE_MS = 20;

export type SettledHop = Readonly<Pick<Hop, 'sender' | 'latestTtl' | 'latestCost'>>;

/** Where one flow's packets have been on the wire. */
export class FlowTrail {
  /** The first circle that a packet went round. */
  loop: readonly Crossing[] | undefined;
  private readonly hops = new Map<number, Hop>();
  private newestSequence = -1;
  private newestMs = 0;
  private readonly pauseMs: number;

  constructor(
    private readonly plan: Plan,
    private readonly recent: RecentCrossings,
    { intervalMs, pattern }: PlannedFlow,
    private readonly onStretch: (stretch: Stretch) => void,
  ) {
    const intervals = PAUSE_INTERVALS[pattern ? 'uneven' : 'constant'];
    this.pauseMs = Math.max(MIN_PAUSE_MS, intervals * intervalMs);
  }

  add(crossing: Crossing, dscp: number, cost: number): void {
    const { sequence, ttl, timeMs } = crossing;
    this.recent.add(crossing);
    if (sequence > this.newestSequence) {
      this.newestSequence = sequence;
      this.newestMs = timeMs;
    }
    const hop = this.hops.get(keyOf(crossing)) ?? this.addHop(crossing, dscp);
    if (timeMs - hop.latestMs > this.pauseMs || dscp !== hop.dscp) {
      this.endStretch(hop);
      hop.sinceMs = timeMs;
      hop.dscp = dscp;
    }
    const mayHaveLooped = sequence <= hop.highestSequence && ttl < hop.highestTtl;
    if (mayHaveLooped) this.loop ??= findLoop(this.plan, this.recent.of(crossing.flow, sequence));
    if (sequence > hop.highestSequence) hop.highestSequence = sequence;
    if (ttl > hop.highestTtl) hop.highestTtl = ttl;
    hop.latestMs = timeMs;
    hop.latestTtl = ttl;
    hop.latestCost = cost;
  }

  close(): void {
    for (const hop of this.hops.values()) this.endStretch(hop);
  }

  /** Those who sent the flow natively since `spanMs` before its last packet set out. */
  latestHops(spanMs: number): SettledHop[] {
    return [...this.hops.values()]
      .filter((hop) => !hop.isTunnelled && hop.latestMs >= this.newestMs - spanMs)
      .sort((a, b) => a.sender.index - b.sender.index);
  }

  private endStretch({ sender, isTunnelled, dscp, sinceMs, latestMs }: Hop): void {
    this.onStretch({ sender, isTunnelled, dscp, fromMs: sinceMs, untilMs: latestMs });
  }

  private addHop(crossing: Crossing, dscp: number): Hop {
    const { sender, isTunnelled, timeMs } = crossing;
    const hop = {
      sender,
      isTunnelled,
      highestSequence: -1,
      highestTtl: 0,
      latestMs: timeMs,
      latestTtl: 0,
      latestCost: 0,
      sinceMs: timeMs,
      dscp,
    };
    this.hops.set(keyOf(crossing), hop);
    return hop;
  }
}

function keyOf({ sender, isTunnelled }: Crossing): number {
  return sender.index * 2 + (isTunnelled ? 1 : 0);
}
