/** Runs one schedule in virtual time, and writes no file. */
import { join } from 'node:path';
import { Judge } from '../checks/judge.js';
import { NetworkState } from '../engines/network-state.js';
import { SimEngine } from '../engines/sim/sim-engine.js';
import { parseLab } from '../lab/load.js';
import type { Plan } from '../lab/plan.js';
import type { CheckResult } from '../report/result.js';
import { nodeFactory } from '../run/create-node.js';
import { runUntilReady } from '../run/readiness.js';
import { scheduleTimeline } from '../run/run-lab.js';
import { RunningLab } from '../run/running-lab.js';
import type { Subject } from './subject.js';
import { type Invariant, type Trial, trialLab } from './trial-lab.js';

export interface Breach extends Pick<CheckResult, 'name' | 'expected' | 'observed'> {
  readonly invariant: Invariant;
}

/** Those of the unasked checks come first: an agent's fault explains the rest. */
export async function breachesOf(
  subject: Subject,
  trial: Trial,
  signal: AbortSignal,
): Promise<Breach[]> {
  const path = join(subject.plan.directory, `${subject.plan.name}-${trial.seed}.yaml`);
  const plan = parseLab(trialLab(subject, trial), path, { engine: 'sim', trace: 'none' });
  const checks = await judged(plan, signal);
  const breaches = checks.map(({ name, expected, observed, passed }, index) =>
    passed ? [] : { invariant: plan.checks[index]?.type ?? name, name, expected, observed },
  );
  return [...breaches.slice(plan.checks.length), ...breaches.slice(0, plan.checks.length)].flat();
}

async function judged(plan: Plan, signal: AbortSignal): Promise<readonly CheckResult[]> {
  const network = new NetworkState(plan);
  const judge = new Judge(plan);
  const engine = new SimEngine({
    plan,
    network,
    evidence: judge,
    forwarding: undefined,
    tracePath: '',
    givenNamespaces: new Map(),
  });
  const lab = new RunningLab(
    { plan, engine, network, folder: '', logEvent: () => {} },
    await nodeFactory(plan.nodes, 'sim'),
  );
  await lab.start(signal);
  await runUntilReady(plan, lab.nodes, engine, signal);
  const timeZeroMs = Math.ceil(engine.timers.nowMs());
  judge.timeZero(timeZeroMs);
  scheduleTimeline({ plan, engine, lab, judge }, timeZeroMs);
  await engine.runUntil(timeZeroMs + plan.durationMs, signal);
  signal.throwIfAborted();

  const finished = await engine.finish();
  const reports = [...(await lab.conclude()).values()];
  return judge.conclude({
    ...finished,
    endMs: engine.timers.nowMs(),
    agentFaults: lab.faults,
    tableDifferences: reports.flatMap((report) => report.tableDifferences),
    tablesRead: reports.length,
    execs: [],
  }).checks;
}
