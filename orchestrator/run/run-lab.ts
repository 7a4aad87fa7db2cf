import { join } from 'node:path';
import type { AgentEvent } from '../../agents/core/ports.js';
import type { Evidence } from '../checks/evidence.js';
import { uncheckedFailures } from '../checks/exec-check.js';
import { Judge } from '../checks/judge.js';
import type { PullProgress } from '../containers/images.js';
import type { LabContainers } from '../containers/lab-containers.js';
import type { Engine, EngineName, EngineSetup, ForwardingName } from '../engines/engine.js';
import { NetworkState } from '../engines/network-state.js';
import { dvmrpWarnings } from '../lab/dvmrp-limits.js';
import { joinWarnings } from '../lab/join-warnings.js';
import { ospfWarnings } from '../lab/ospf-warnings.js';
import type { Plan } from '../lab/plan.js';
import { Recorder } from '../report/history/recorder.js';
import type { RunResult } from '../report/result.js';
import { writeWhole } from '../write-whole.js';
import { addressesOf, shortFlows, versions } from './closing-state.js';
import { nodeFactory } from './create-node.js';
import { EntryCensus } from './entry-census.js';
import { EventLog } from './event-log.js';
import { catchUp, runUntilReady } from './readiness.js';
import { scheduleLeakReadings, scheduleReadings } from './readings.js';
import { RUN_FILES } from './run-folder.js';
import { RunningLab } from './running-lab.js';
import { withSecondOpinion } from './second-opinion.js';
import { storeRun, unjudged } from './store-run.js';
import { TableReadings } from './table-readings.js';

const PROGRESS_INTERVAL_MS = 200;

export interface RunOptions {
  readonly engine: EngineName;
  readonly forwarding?: ForwardingName;
  /** An existing folder with no run in it. */
  readonly folder: string;
  /** Aborting stops the run early; its folder is still written. */
  readonly signal?: AbortSignal;
  /** Aborting, after `signal`, gives up what is left of building, judging and the report. */
  readonly cutOff?: AbortSignal | undefined;
  /** False saves the time of `report.html` and its history, for a folder that will not be kept. */
  readonly report?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

export type Progress =
  | { readonly phase: 'building' | 'starting' | 'judging' }
  | ({ readonly phase: 'pulling' } & PullProgress)
  | { readonly phase: 'running'; readonly elapsedMs: number };

/** Runs one lab in this process, writes its run folder, and leaves nothing else behind. */
export async function runLab(plan: Plan, options: RunOptions): Promise<RunResult> {
  const releases: Release[] = [];
  try {
    const stopwatch = new Stopwatch();
    const recorder = options.report === false ? undefined : new Recorder();
    const parts = {
      judge: new Judge(plan, undefined, recorder),
      recorder,
      createEngine: (setup: EngineSetup) => createEngine(options.engine, setup),
    };
    const run = await build(plan, options, parts, releases);
    stopwatch.lap('build');
    const played = await play(run, stopwatch);
    return await judgeAndStore(run, played, stopwatch);
  } finally {
    await releaseAll(releases);
  }
}

export type Release = () => Promise<void>;

export type RunJudge = Evidence & Pick<Judge, 'event' | 'conclude'> & Partial<Pick<Judge, 'held'>>;

/** What a live lab has otherwise than a run. The stages around them are the same. */
interface Parts<Kind extends Engine> {
  readonly judge: RunJudge;
  /** The judge's witness. */
  readonly recorder: Recorder | undefined;
  createEngine(setup: EngineSetup): Promise<Kind>;
}

export interface Run<Kind extends Engine = Engine>
  extends Required<Pick<RunOptions, 'folder' | 'signal' | 'onProgress'>> {
  readonly plan: Plan;
  readonly cutOff: AbortSignal | undefined;
  readonly engineName: EngineName;
  readonly engine: Kind;
  readonly network: NetworkState;
  readonly judge: RunJudge;
  readonly recorder: Recorder | undefined;
  readonly readings: TableReadings | undefined;
  readonly log: EventLog;
  readonly lab: RunningLab;
}

export interface Started {
  readonly timeZeroMs: number;
  readonly unready: readonly string[];
}

interface Played extends Started {
  readonly endMs: number;
  readonly wasInterrupted: boolean;
  readonly peakEntries: number | undefined;
}

export async function build<Kind extends Engine>(
  plan: Plan,
  options: RunOptions,
  parts: Parts<Kind>,
  releases: Release[],
): Promise<Run<Kind>> {
  const { folder, signal = new AbortController().signal, onProgress = () => {} } = options;
  onProgress({ phase: 'building' });
  writeWhole(join(folder, RUN_FILES.lab), plan.resolvedYaml);
  const network = new NetworkState(plan);
  const { judge, recorder } = parts;
  const containers = await connectToDocker(plan);
  if (containers) {
    releases.push(() => containers.release());
    const onPull = (pull: PullProgress): void => onProgress({ phase: 'pulling', ...pull });
    await containers.prepare(plan, { signal, onPull });
  }
  const engine = await parts.createEngine({
    plan,
    network,
    evidence: judge,
    forwarding: options.forwarding,
    cutOff: options.cutOff,
    tracePath: join(folder, RUN_FILES.trace),
    givenNamespaces: containers?.namespaces() ?? new Map(),
  });
  releases.push(() => engine.close());

  const log = new EventLog(join(folder, RUN_FILES.events), engine.timers.nowMs);
  releases.push(async () => log.close());
  const logEvent = (event: AgentEvent): void => {
    log.add(event);
    const timeMs = engine.timers.nowMs();
    judge.event(event, timeMs);
    recorder?.event(event, timeMs);
    readings?.follow(event);
  };
  const createNode = await nodeFactory(plan.nodes, options.engine);
  const lab = new RunningLab(
    { plan, engine, network, folder, logEvent },
    containers?.around(createNode) ?? createNode,
  );
  releases.push(() => lab.close());
  const readings = recorder && new TableReadings(plan, engine.timers, lab.nodes, recorder.tables);
  return {
    plan,
    folder,
    signal,
    cutOff: options.cutOff,
    onProgress,
    engineName: options.engine,
    engine,
    network,
    judge,
    recorder,
    readings,
    log,
    lab,
  };
}

/** Starts the nodes, and returns at time zero. */
export async function start(run: Run, stopwatch: Stopwatch): Promise<Started> {
  const { plan, engine, judge, log, lab, signal } = run;
  run.onProgress({ phase: 'starting' });
  await lab.execs.prepare();
  await lab.start(signal, run.cutOff);
  const unready = await runUntilReady(plan, lab.nodes, engine, signal);
  await run.readings?.start(signal);
  await catchUp(engine, signal);
  stopwatch.lap('ready');

  const timeZeroMs = Math.ceil(engine.timers.nowMs());
  judge.timeZero(timeZeroMs);
  log.setTimeZero(timeZeroMs);
  return { timeZeroMs, unready };
}

async function play(run: Run, stopwatch: Stopwatch): Promise<Played> {
  const { plan, engine, lab, signal } = run;
  const { timeZeroMs, unready } = await start(run, stopwatch);
  const census = new EntryCensus(plan, engine, (node) => lab.nodes.has(node));
  census.schedule(run.engineName, timeZeroMs);
  await playTimeline(run, timeZeroMs);
  lab.execs.markEnd();
  stopwatch.lap('run');
  return {
    timeZeroMs,
    endMs: engine.timers.nowMs(),
    wasInterrupted: signal.aborted,
    unready,
    peakEntries: census.peak,
  };
}

export async function judgeAndStore(
  run: Run,
  played: Played,
  stopwatch: Stopwatch,
): Promise<RunResult> {
  const { plan, engine, lab } = run;
  const { timeZeroMs, endMs, wasInterrupted } = played;
  run.onProgress({ phase: 'judging' });
  const { captureDrops, warnings, strains, wasCutOff, ...finished } = await engine.finish();
  const limitMet = engine.limitMet?.();
  const reportsByNode = await lab.conclude(run.cutOff);
  const isUnjudged = wasCutOff || reportsByNode.size < lab.nodes.size;
  const execs = await lab.execs.conclude(run.cutOff);
  const reports = [...reportsByNode.values()];
  const socketDrops = [finished, ...reports].reduce((sum, part) => sum + part.socketDrops, 0);
  const firstOpinion = run.judge.conclude({
    endMs,
    captureDrops,
    socketDrops,
    strains,
    limitMet,
    agentFaults: lab.faults,
    tableDifferences: reports.flatMap((report) => report.tableDifferences),
    tablesRead: reports.length,
    execs,
  });
  const simulate = (scratch: string): Promise<RunResult> =>
    runLab(
      { ...plan, trace: { keeps: 'none', snapBytes: 0 } },
      { engine: 'sim', folder: scratch, report: false, signal: run.signal },
    );
  const isFinal = wasInterrupted || isUnjudged || run.engineName === 'sim';
  const judged = isFinal ? firstOpinion : await withSecondOpinion(plan, firstOpinion, simulate);
  stopwatch.lap('judge');

  const unsent = wasInterrupted ? [] : shortFlows(plan, judged.flows);
  const result: RunResult = {
    format: 1,
    lab: plan.name,
    description: plan.description,
    requirement: plan.requirement,
    engine: run.engineName,
    seed: plan.seed,
    verdict: wasInterrupted || isUnjudged ? 'interrupted' : judged.verdict,
    timeZero: timeZeroMs / 1000,
    durationMs: wasInterrupted ? Math.max(0, endMs - timeZeroMs) : plan.durationMs,
    flows: judged.flows,
    execs: execs.map((exec) => exec.result),
    checks: isUnjudged ? judged.checks.map(unjudged) : judged.checks,
    warnings: [
      ...(limitMet ? [limitMet] : []),
      ...played.unready,
      ...warnings,
      ...unsent,
      ...uncheckedFailures(plan, execs),
      ...dvmrpWarnings(plan),
      ...ospfWarnings(plan),
      ...judged.warnings,
      ...joinWarnings(plan),
    ],
    messages: judged.messages,
    controlBytes: judged.controlBytes,
    peakEntries: played.peakEntries,
    forwarded: reports.flatMap((report) => report.forwarded),
    drops: { capture: captureDrops, sockets: socketDrops },
    addresses: addressesOf(plan),
    backends: engine.backends,
    versions: versions(run.engineName),
    timings: stopwatch.lapsMs,
  };
  run.log.close();
  await storeRun(run, result, reportsByNode);
  return result;
}

/** The last made goes first, and one that fails does not keep the others. */
export async function releaseAll(releases: Release[]): Promise<void> {
  const release = releases.pop();
  if (release) await release().finally(() => releaseAll(releases));
}

/** Docker's client loads only for a lab that has a container. */
async function connectToDocker(plan: Plan): Promise<LabContainers | undefined> {
  if (!plan.nodes.some((node) => node.container)) return undefined;
  const { LabContainers } = await import('../containers/lab-containers.js');
  return LabContainers.connect();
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

/** Sets going all that follows time zero. */
export function scheduleTimeline(
  { plan, engine, lab, judge }: Pick<Run, 'plan' | 'engine' | 'lab' | 'judge'>,
  timeZeroMs: number,
): void {
  for (const { atMs, action } of plan.timeline) {
    const dueMs = timeZeroMs + atMs;
    engine.timers.at(dueMs, () => {
      lab.apply(action);
      // A flow is started by its host's application, and is only logged here.
      if (action.type !== 'send') judge.acted(dueMs, engine.timers.nowMs());
    });
  }
  scheduleReadings(plan, engine, timeZeroMs, judge);
  scheduleLeakReadings(plan, engine, lab.nodes, timeZeroMs, judge);
  engine.startApplications(timeZeroMs);
}

async function playTimeline(run: Run, timeZeroMs: number): Promise<void> {
  const { plan, engine, signal, onProgress } = run;
  scheduleTimeline(run, timeZeroMs);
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

export class Stopwatch {
  readonly lapsMs: Record<string, number> = {};
  private lapStartMs = performance.now();

  lap(name: string): void {
    const nowMs = performance.now();
    this.lapsMs[name] = Math.round(nowMs - this.lapStartMs);
    this.lapStartMs = nowMs;
  }
}
