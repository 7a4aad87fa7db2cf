import { z } from 'zod';
import type { Judge } from '../api/plugin-types.js';
import type { TracedMessage, TracedPacket, TraceObserver } from '../api/trace-records.js';
import { itemAt, type Plan, type PluginCheck } from '../lab/plan.js';
import type { Registry } from '../plugins/registry.js';
import { describeThrown } from '../plugins/thrown.js';
import type { ClosingFacts } from './evidence.js';
import type { FlowRecord } from './flow-record.js';
import { wrongBetween, wrongShare } from './lateness.js';
import {
  type Basis,
  type Check,
  captureDoubt,
  listed,
  MAX_EXAMPLES,
  type Outcome,
  SILENCE_IS_EVIDENCE,
  silentBasis,
  windowPhrase,
} from './outcome.js';
import type { Selection } from './send-log.js';

const FINDING = z.object({
  passed: z.boolean(),
  expected: z.string(),
  observed: z.string(),
  judged: z.int().min(0).optional(),
  asksForSilence: z.boolean().default(false),
  frames: z.array(z.object({ frame: z.int(), link: z.string(), atMs: z.number() })).default([]),
});

/** Runs a plugin's judge. One that throws is called no more, and its check fails. */
export class PluginJudge implements Check, TraceObserver {
  private readonly judge: Judge | undefined;
  private fault: string | undefined;
  private heardCount = 0;
  /** For each flow that the check names, what it sent and how many frames of it the judge heard. */
  private readonly flows = new Map<string, { readonly sent: Selection; heard: number }>();
  /** The links that the check names, of which the judge has heard nothing. */
  private readonly quietLinks: Set<string>;

  constructor(
    private readonly check: PluginCheck,
    private readonly plan: Plan,
    { checks }: Registry,
    records: readonly FlowRecord[],
  ) {
    for (const { flow, log } of check.flows.map((index) => itemAt(records, index)))
      this.flows.set(flow.name, { sent: log.select(check.during), heard: 0 });
    this.quietLinks = new Set(check.links.map((link) => itemAt(plan.links, link).name));
    const kind = checks.find(({ key }) => key === check.key);
    if (!kind) throw new Error(`the plan names the unknown check ${check.key}`);
    this.judge = this.guarded(() => kind.createJudge(structuredClone(check.settings)));
  }

  message(message: TracedMessage): void {
    if (!this.judge?.message) return;
    this.heardCount += 1;
    if (!this.judge.packet || this.flows.size === 0) this.quietLinks.delete(message.link);
    this.guarded(() => this.judge?.message?.(message));
  }

  packet(packet: TracedPacket): void {
    if (!this.judge?.packet) return;
    const flow = this.flows.get(packet.flow);
    this.heardCount += 1;
    if (flow) flow.heard += 1;
    if (flow || this.flows.size === 0) this.quietLinks.delete(packet.link);
    this.guarded(() => this.judge?.packet?.(packet));
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, key } = this.check;
    const finding = FINDING.safeParse(this.guarded(() => this.judge?.conclude())).data;
    if (!finding) {
      const observed = this.fault ?? 'its conclude did not return { passed, expected, observed }';
      const expected = `a finding from the check ${key}`;
      return { name, passed: false, expected, observed, basis: silentBasis(0) };
    }
    const { frames, judged, asksForSilence, ...found } = finding;
    const references = frames
      .slice(0, MAX_EXAMPLES)
      .map(({ frame, link, atMs }) => ({ number: frame, link, atMs }));
    const misses = references.map(({ atMs }) => wrongBetween(atMs, atMs));
    if (misses.length === 0) misses.push(wrongShare(1, this.check.during, this.plan));
    // Nothing says which frames the judge needed, so missing ones put either finding in doubt.
    const doubt = captureDoubt(facts);
    const basis = this.basis(judged, asksForSilence);
    const isVouchedFor = judged !== undefined || asksForSilence || this.quietLinks.size === 0;
    const caveat = isVouchedFor ? undefined : `it saw nothing on ${listed([...this.quietLinks])}`;
    return { name, ...found, basis, caveat, references, misses, doubt };
  }

  /** A judge that does not say how much it judged is taken to have judged all that it heard. */
  private basis(judged: number | undefined, asksForSilence: boolean): Basis {
    const when = windowPhrase(this.check.during);
    const samples = [...this.flows].map(([name, { sent, heard }]) => {
      const what = `packets that ${name} sent${when}`;
      if (asksForSilence) {
        const ifNone = `${name} sent nothing${when}`;
        return { judged: Math.max(sent.count, heard), outOf: sent.count, what, ifNone };
      }
      const ifNone = `no packet of ${name} crossed a link${when}`;
      return {
        judged: Math.min(heard, judged ?? heard),
        outOf: sent.count,
        what,
        ifNone: heard > 0 ? undefined : ifNone,
      };
    });
    return {
      judged: Math.min(judged ?? Infinity, this.heardCount),
      ifNone: asksForSilence ? SILENCE_IS_EVIDENCE : `it found no packet or message${when}`,
      samples: this.judge?.packet ? samples : [],
    };
  }

  private guarded<Result>(call: () => Result): Result | undefined {
    try {
      return this.fault === undefined ? call() : undefined;
    } catch (error) {
      this.fault = `it threw ${describeThrown(error)}`;
      return undefined;
    }
  }
}
