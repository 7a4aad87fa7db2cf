import { z } from 'zod';
import type { Judge } from '../api/plugin-types.js';
import type { TracedMessage, TracedPacket, TraceObserver } from '../api/trace-records.js';
import type { Plan, PluginCheck } from '../lab/plan.js';
import type { Registry } from '../plugins/registry.js';
import { describeThrown } from '../plugins/thrown.js';
import type { ClosingFacts } from './evidence.js';
import { wrongBetween, wrongShare } from './lateness.js';
import { type Check, captureDoubt, MAX_EXAMPLES, type Outcome } from './outcome.js';

const FINDING = z.object({
  passed: z.boolean(),
  expected: z.string(),
  observed: z.string(),
  frames: z.array(z.object({ frame: z.int(), link: z.string(), atMs: z.number() })).default([]),
});

/** Runs a plugin's judge. One that throws is called no more, and its check fails. */
export class PluginJudge implements Check, TraceObserver {
  private readonly judge: Judge | undefined;
  private fault: string | undefined;

  constructor(
    private readonly check: PluginCheck,
    private readonly plan: Plan,
    { checks }: Registry,
  ) {
    const kind = checks.find(({ key }) => key === check.key);
    if (!kind) throw new Error(`the plan names the unknown check ${check.key}`);
    this.judge = this.guarded(() => kind.createJudge(structuredClone(check.settings)));
  }

  message(message: TracedMessage): void {
    this.guarded(() => this.judge?.message?.(message));
  }

  packet(packet: TracedPacket): void {
    this.guarded(() => this.judge?.packet?.(packet));
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, key } = this.check;
    const finding = FINDING.safeParse(this.guarded(() => this.judge?.conclude())).data;
    if (!finding) {
      const observed = this.fault ?? 'its conclude did not return { passed, expected, observed }';
      return { name, passed: false, expected: `a finding from the check ${key}`, observed };
    }
    const { frames, ...found } = finding;
    const references = frames
      .slice(0, MAX_EXAMPLES)
      .map(({ frame, link, atMs }) => ({ number: frame, link, atMs }));
    const misses = references.map(({ atMs }) => wrongBetween(atMs, atMs));
    if (misses.length === 0) misses.push(wrongShare(1, this.check.during, this.plan));
    // Nothing says which frames the judge needed, so missing ones put either finding in doubt.
    return { name, ...found, references, misses, doubt: captureDoubt(facts) };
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
