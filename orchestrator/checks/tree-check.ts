import { itemAt, type Plan, type TreeCheck } from '../lab/plan.js';
import { displayFilter } from '../trace/data-packets.js';
import type { Crossing } from '../trace/recent-crossings.js';
import type { Sighting } from '../trace/senders.js';
import type { ClosingFacts } from './evidence.js';
import type { CrossingListener, FlowRecord } from './flow-record.js';
import { wrongBetween, wrongShare } from './lateness.js';
import {
  type Basis,
  type Check,
  captureDoubt,
  listed,
  MAX_EXAMPLES,
  type Miss,
  type Outcome,
  windowPhrase,
} from './outcome.js';
import type { RunClock } from './run-clock.js';
import type { Selection } from './send-log.js';

/** Judges which links carried a flow natively. */
export class TreeJudge implements Check, CrossingListener {
  private readonly firstByLink = new Map<number, Sighting>();
  private readonly lastMsByLink: Float64Array;
  private readonly countByLink: Float64Array;
  private readonly sent: Selection;
  private wasForwarded = false;

  constructor(
    private readonly check: TreeCheck,
    private readonly plan: Plan,
    private readonly clock: RunClock,
    private readonly record: FlowRecord,
  ) {
    this.lastMsByLink = new Float64Array(plan.links.length);
    this.countByLink = new Float64Array(plan.links.length);
    this.sent = record.log.select(check.during);
    record.listeners.push(this);
  }

  addCrossing({ number, timeMs, sender }: Crossing): void {
    if (!this.clock.isWithin(this.check.during, timeMs)) return;
    this.wasForwarded ||= sender.node !== this.record.flow.host;
    this.lastMsByLink[sender.link] = timeMs;
    this.countByLink[sender.link] = (this.countByLink[sender.link] ?? 0) + 1;
    if (this.firstByLink.has(sender.link)) return;
    this.firstByLink.set(sender.link, { number, timeMs, sender });
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, flow, links, avoids, during } = this.check;
    const expected = (avoids ? 'not ' : '') + this.phrase(links) + windowPhrase(during);
    const absence = wrongShare(1, during, this.plan);
    const named = new Set(links);
    const sightings = [...this.firstByLink.values()];
    const extra = sightings.filter(({ sender }) => named.has(sender.link) === avoids);
    const missing = avoids ? [] : links.filter((link) => !this.firstByLink.has(link));
    const passed = extra.length === 0 && missing.length === 0;
    const parts = [this.phrase(passed && !avoids ? links : sightings.map(linkOf))];
    if (extra.length > 0) parts.push(`unexpected: ${this.names(extra.map(linkOf))}`);
    if (missing.length > 0) parts.push(`missing: ${this.names(missing)}`);
    return {
      name,
      passed,
      expected,
      observed: parts.join('; '),
      basis: this.basis(),
      caveat: avoids ? this.deadEnd() : undefined,
      doubt: extra.length > 0 ? undefined : captureDoubt(facts),
      misses: [...extra.map((first) => this.strayed(first)), ...missing.map(() => absence)],
      frames: [...extra, ...this.beside(missing, sightings)].slice(0, MAX_EXAMPLES),
      filter: displayFilter(flow),
    };
  }

  /** A flow that was sent and crossed no link is the silence that `links: []` asks for. */
  private basis(): Basis {
    const { links, avoids, during } = this.check;
    const { name } = this.record.flow;
    const frameCount = this.countByLink.reduce((total, count) => total + count, 0);
    // Unless much was lost, a link that carried little is a branch that was rightly pruned.
    const hasLostMuch = this.record.total('lost') > this.sent.count / 2;
    const samples = (avoids || !hasLostMuch ? [] : links).map((link) => ({
      judged: this.countByLink[link] ?? 0,
      outOf: this.sent.count,
      what: `packets of ${name}, since the rest did not cross ${this.names([link])}`,
    }));
    const ifNone = `${name} sent nothing${windowPhrase(during)}`;
    return { judged: frameCount || this.sent.count, ifNone, samples };
  }

  /** Any flow keeps off a link if it dies on the way, or if nobody ever wants it. */
  private deadEnd(): string | undefined {
    const { record } = this;
    const { name } = record.flow;
    if (record.total('received') === 0) return `${name} reached no host`;
    const isCutOff = !this.wasForwarded && record.total('lost') >= this.sent.count;
    return isCutOff ? `no router forwarded ${name} then, and its packets were lost` : undefined;
  }

  private strayed({ sender, timeMs }: Sighting): Miss {
    const lastMs = this.lastMsByLink[sender.link] ?? timeMs;
    return wrongBetween(this.clock.sinceZero(timeMs), this.clock.sinceZero(lastMs));
  }

  /** The frames that brought the flow to a node of a missing link, where it should have gone on. */
  private beside(missing: readonly number[], sightings: readonly Sighting[]): Sighting[] {
    const endsOf = (link: number): number[] => {
      return itemAt(this.plan.links, link).ends.map((end) => end.node);
    };
    const nodes = new Set(missing.flatMap(endsOf));
    return sightings.filter(({ sender }) => {
      return endsOf(sender.link).some((node) => node !== sender.node && nodes.has(node));
    });
  }

  private phrase(links: readonly number[]): string {
    return links.length === 0 ? 'on no link' : `on ${this.names(links)}`;
  }

  private names(links: readonly number[]): string {
    return listed(links.map((link) => itemAt(this.plan.links, link).name));
  }
}

function linkOf({ sender }: Sighting): number {
  return sender.link;
}
