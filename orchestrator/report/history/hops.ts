import type { RunClock } from '../../checks/run-clock.js';
import type { Stretch } from '../../trace/flow-trail.js';
import type { Hop } from './history.js';

const MAX_HOPS = 20_000;
const MAX_SPANS = 2 * MAX_HOPS;
const FIRST_CLOSED_UP_MS = 40;

type OpenSpan = [fromMs: number, untilMs: number];

interface OpenHop extends Hop {
  readonly spans: OpenSpan[];
}

/** When each flow was on each link. */
export class HopSpans {
  private readonly hops = new Map<string, OpenHop>();
  private spanCount = 0;
  /** Shorter pauses have been closed up, to stay within {@link MAX_SPANS}. */
  private closedUpMs = 0;
  private isFull = false;

  add(flow: number, { sender, isTunnelled, dscp, fromMs, untilMs }: Stretch): void {
    // The code point of a Register is that of control traffic, and no mark of the flow's.
    const mark = isTunnelled ? 0 : dscp;
    const key = `${flow} ${sender.index} ${mark} ${isTunnelled}`;
    if (!this.hops.has(key) && this.hops.size === MAX_HOPS) {
      this.isFull = true;
      return;
    }
    const { link, node: from } = sender;
    const hop = this.hops.get(key) ?? { flow, link, from, dscp: mark, isTunnelled, spans: [] };
    this.hops.set(key, hop);
    this.append(hop, [fromMs, untilMs]);
    while (this.spanCount > MAX_SPANS) this.closeUp();
  }

  history(clock: RunClock): Hop[] {
    return [...this.hops.values()]
      .sort((a, b) => a.flow - b.flow)
      .map((hop) => ({
        ...hop,
        spans: hop.spans.map(([first, last]) => [clock.sinceZero(first), clock.sinceZero(last)]),
      }));
  }

  omissions(): string[] {
    return [
      this.closedUpMs > 0 && `The network does not show pauses of under ${this.closedUpMs} ms.`,
      this.isFull && `The network shows only ${MAX_HOPS} pairs of a flow and a link.`,
    ].filter((note) => note !== false);
  }

  private append({ spans }: OpenHop, [fromMs, untilMs]: OpenSpan): void {
    const latest = spans.at(-1);
    if (latest && fromMs - latest[1] < this.closedUpMs) {
      latest[1] = untilMs;
    } else {
      spans.push([fromMs, untilMs]);
      this.spanCount += 1;
    }
  }

  private closeUp(): void {
    this.closedUpMs = 2 * this.closedUpMs || FIRST_CLOSED_UP_MS;
    this.spanCount = 0;
    for (const hop of this.hops.values()) {
      for (const span of hop.spans.splice(0)) this.append(hop, span);
    }
  }
}
