import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Judge } from '../checks/judge.js';
import type { Engine, EngineName, EngineSetup } from '../engines/engine.js';
import { NetworkState } from '../engines/network-state.js';
import type { Plan } from '../lab/plan.js';
import { junitXml } from '../report/junit.js';
import type { RunResult } from '../report/result.js';
import {
  addressesOf,
  agentTables,
  forwardedCounts,
  shortFlows,
  versions,
} from './closing-state.js';
import { EventLog } from './event-log.js';
import { runUntilReady } from './readiness.js';
import { RUN_FILES, writeJson } from './run-folder.js';
import { RunningLab } from './running-lab.js';

const PROGRESS_INTERVAL_MS = 200;

export interface RunOptions {
  readonly engine: EngineName;
  /** An existing folder with no run in it. */
  readonly folder: string;
  /** Aborting stops the run early; its folder is still written. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export type Progress =
  | { readonly phase: 'building' | 'starting' | 'judging' }
  | { readonly phase: 'running'; readonly elapsedMs: number };

/** Runs one lab in this process, writes its run folder, and leaves nothing else behind. */
export async function runLab(plan: Plan, options: RunOptions): Promise<RunResult> {
  const { folder, signal = new AbortController().signal, onProgress = () => {} } = options;
  const stopwatch = new Stopwatch();
  const network = new NetworkState(plan);
  const judge = new Judge(plan);
  writeFileSync(join(folder, RUN_FILES.lab), plan.resolvedYaml);

  onProgress({ phase: 'building' });
  const tracePath = join(folder, RUN_FILES.trace);
  const engine = await createEngine(options.engine, { plan, network, evidence: judge, tracePath });
  try {
    const log = new EventLog(join(folder, RUN_FILES.events), engine.timers.nowMs);
    const lab = new RunningLab(plan, engine, network, log);
    stopwatch.lap('build');

    onProgress({ phase: 'starting' });
    lab.start();
    const unready = await runUntilReady(plan, lab.nodes, engine, signal);
    stopwatch.lap('ready');

    const timeZeroMs = Math.ceil(engine.timers.nowMs());
    judge.timeZero(timeZeroMs);
    log.setTimeZero(timeZeroMs);
    await playTimeline({ plan, engine, lab, timeZeroMs, signal, onProgress });
    const endMs = engine.timers.nowMs();
    const wasInterrupted = signal.aborted;
    log.flush();
    stopwatch.lap('run');

    onProgress({ phase: 'judging' });
    const { warnings, ...drops } = await engine.finish();
    const nodes = [...lab.nodes.values()];
    const tableDifferences = nodes.flatMap((node) => node.tableDifferences());
    const judged = judge.conclude({ endMs, ...drops, agentFaults: lab.faults, tableDifferences });
    stopwatch.lap('judge');

    const result: RunResult = {
      format: 1,
      lab: plan.name,
      description: plan.description,
      engine: options.engine,
      seed: plan.seed,
      verdict: wasInterrupted ? 'interrupted' : judged.verdict,
      timeZero: timeZeroMs / 1000,
      durationMs: wasInterrupted ? Math.max(0, endMs - timeZeroMs) : plan.durationMs,
      flows: judged.flows,
      checks: judged.checks,
      warnings: [
        ...unready,
        ...warnings,
        ...(wasInterrupted ? [] : shortFlows(plan, judged.flows)),
      ],
      messages: judged.messages,
      forwarded: forwardedCounts(plan, engine),
      drops: { capture: drops.captureDrops, sockets: drops.socketDrops },
      addresses: addressesOf(plan),
      backends: engine.backends,
      versions: versions(options.engine),
      timings: stopwatch.lapsMs,
    };
    writeJson(join(folder, RUN_FILES.state), agentTables(nodes));
    writeFileSync(join(folder, RUN_FILES.junit), junitXml(result));
    writeJson(join(folder, RUN_FILES.result), result);
    return result;
  } finally {
    await engine.close();
  }
}

/** Each engine loads only when asked for, so that virtual time needs no native module. */
async function createEngine(name: EngineName, setup: EngineSetup): Promise<Engine> {
  if (name === 'sim') {
    const { SimEngine } = await import('../engines/sim/sim-engine.js');
    return new SimEngine(setup);
  }
  const { KernelEngine } = await import('../engines/kernel/kernel-engine.js');
  return KernelEngine.create(setup);
}

interface Playback {
  readonly plan: Plan;
  readonly engine: Engine;
  readonly lab: RunningLab;
  readonly timeZeroMs: number;
  readonly signal: AbortSignal;
  readonly onProgress: (progress: Progress) => void;
}

async function playTimeline(playback: Playback): Promise<void> {
  const { plan, engine, lab, timeZeroMs, signal, onProgress } = playback;
  for (const { atMs, action } of plan.timeline) {
    engine.timers.at(timeZeroMs + atMs, () => lab.apply(action));
  }
  engine.startApplications(timeZeroMs);
  const report = (): void =>
    onProgress({ phase: 'running', elapsedMs: Math.max(0, engine.timers.nowMs() - timeZeroMs) });
  const reporter = setInterval(report, PROGRESS_INTERVAL_MS);
  try {
    report();
    await engine.runUntil(timeZeroMs + plan.durationMs, signal);
  } finally {
    clearInterval(reporter);
  }
}

class Stopwatch {
  readonly lapsMs: Record<string, number> = {};
  private lapStartMs = performance.now();

  lap(name: string): void {
    const nowMs = performance.now();
    this.lapsMs[name] = Math.round(nowMs - this.lapStartMs);
    this.lapStartMs = nowMs;
  }
}
