import { MAX_DSCP } from '../../../agents/core/diffserv.js';
import type { RunClock } from '../../checks/run-clock.js';
import type { PlannedFlow } from '../../lab/plan.js';
import type { Crossing } from '../../trace/recent-crossings.js';
import type { Hop } from './history.js';

const MAX_HOPS = 20_000;
const MAX_SPANS = 2 * MAX_HOPS;

/** A pause of this many packet intervals ends a span. A Poisson flow makes one in 3,000 packets. */
const PAUSE_INTERVALS = { constant: 2.5, uneven: 8 } as const;
/** Above a busy machine's scheduling delays. */
const MIN_PAUSE_MS = 20;
const CODE_POINTS = 64;

interface OpenHop extends Omit<Hop, 'spans'> {
  readonly pauseMs: number;
  spans: OpenSpan[];
  latest: OpenSpan;
}

interface OpenSpan {
  readonly fromMs: number;
  untilMs: number;
}

/** When each flow was on each link. This runs for every data frame. */
export class HopSpans {
  private readonly all: OpenHop[] = [];
  private readonly byFlow: (Map<number, OpenHop> | undefined)[] = [];
  private spanCount = 0;
  /** Shorter pauses have been closed up, to stay within {@link MAX_SPANS}. */
  private closedUpMs = 0;
  private isFull = false;

  add(crossing: Crossing, dscp: number, planned: PlannedFlow): void {
    const { flow, sender, isTunnelled, timeMs } = crossing;
    const key = (sender.index * CODE_POINTS + dscp) * 2 + (isTunnelled ? 1 : 0);
    const hop = this.byFlow[flow]?.get(key);
    if (!hop) {
      this.addHop(key, crossing, dscp, planned);
    } else if (this.continues(hop, timeMs)) {
      hop.latest.untilMs = timeMs;
    } else {
      hop.latest = { fromMs: timeMs, untilMs: timeMs };
      hop.spans.push(hop.latest);
      this.spanCount += 1;
      while (this.spanCount > MAX_SPANS) this.closeUp();
    }
  }

  history(clock: RunClock): Hop[] {
    return this.all.map(({ flow, link, from, dscp, isTunnelled, spans }) => ({
      flow,
      link,
      from,
      dscp,
      isTunnelled,
      spans: spans.map((span) => [clock.sinceZero(span.fromMs), clock.sinceZero(span.untilMs)]),
    }));
  }

  omissions(): string[] {
    return [
      this.closedUpMs > 0 && `The network does not show pauses of under ${this.closedUpMs} ms.`,
      this.isFull && `The network shows the first ${MAX_HOPS} pairs of a flow and a link.`,
    ].filter((note) => note !== false);
  }

  private continues({ latest, pauseMs }: OpenHop, timeMs: number): boolean {
    return timeMs - latest.untilMs <= Math.max(pauseMs, this.closedUpMs);
  }

  private addHop(key: number, crossing: Crossing, dscp: number, planned: PlannedFlow): void {
    this.isFull = this.all.length === MAX_HOPS;
    if (this.isFull) return;
    const { flow, sender, isTunnelled, timeMs } = crossing;
    const { intervalMs, pattern } = planned;
    const intervals = PAUSE_INTERVALS[pattern ? 'uneven' : 'constant'];
    const latest = { fromMs: timeMs, untilMs: timeMs };
    const hop = {
      flow,
      link: sender.link,
      from: sender.node,
      // The code point of a Register is that of control traffic, and no mark of the flow's.
      dscp: dscp > MAX_DSCP && isTunnelled ? 0 : dscp,
      isTunnelled,
      pauseMs: Math.max(MIN_PAUSE_MS, intervals * intervalMs),
      spans: [latest],
      latest,
    };
    this.all.push(hop);
    this.byFlow[flow] = (this.byFlow[flow] ?? new Map()).set(key, hop);
    this.spanCount += 1;
  }

  private closeUp(): void {
    this.closedUpMs = 2 * Math.max(MIN_PAUSE_MS, this.closedUpMs);
    for (const hop of this.all) {
      const [first = hop.latest, ...rest] = hop.spans;
      hop.spans = [first];
      hop.latest = first;
      for (const span of rest) {
        if (this.continues(hop, span.fromMs)) {
          hop.latest.untilMs = span.untilMs;
          this.spanCount -= 1;
        } else {
          hop.spans.push(span);
          hop.latest = span;
        }
      }
    }
  }
}
