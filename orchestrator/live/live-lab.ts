import { appendFileSync, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { JsonObject } from '../../agents/core/ports.js';
import { KernelEngine } from '../engines/kernel/kernel-engine.js';
import { MAX_BLOCK_MS } from '../engines/kernel/thread.js';
import { InputError } from '../errors.js';
import { itemAt, type Plan, type PlannedNode } from '../lab/plan.js';
import { quote, unknownWord } from '../lab/words.js';
import { addressVariables } from '../programs/address-variables.js';
import { Recorder } from '../report/history/recorder.js';
import { RUN_FILES } from '../run/run-folder.js';
import {
  build,
  judgeAndStore,
  type Release,
  type Run,
  type RunOptions,
  type Started,
  Stopwatch,
  start,
} from '../run/run-lab.js';
import { tracedLinks } from '../trace/trace-writer.js';
import { writeWhole } from '../write-whole.js';
import type { AmendOrder, Ending, Entrance, Status } from './calls.js';
import { DeferredJudge } from './deferred-judge.js';
import { type Closing, closeJournal, planJournal, readJournal } from './journal.js';
import { LiveTimeline } from './live-timeline.js';
import { nodeTables } from './node-tables.js';
import { startSweeper } from './sweeper.js';

/** The traffic thread must hear of an action before its time. */
const NOTICE_MS = 2 * MAX_BLOCK_MS;

/** After the flows have ended, their last packets get the links' delays to arrive, within these. */
const LANDING_MS = { least: 50, most: 5000 } as const;

const LOG_INTERVAL_MS = 250;

/** A run on the kernel whose timeline grows, and which lasts until its `signal` aborts. */
export class LiveLab {
  private readonly timeline: LiveTimeline;
  private readonly journalPath: string;
  private latestActionMs = 0;

  /** Returns at time zero. The caller must see to `releases`, also if this throws. */
  static async start(plan: Plan, options: RunOptions, releases: Release[]): Promise<LiveLab> {
    const stopwatch = new Stopwatch();
    const recorder = new Recorder();
    const judge = new DeferredJudge(options.folder, recorder);
    releases.push(async () => judge.close());
    const run = await build(
      plan,
      options,
      {
        judge,
        recorder,
        createEngine: (setup) => KernelEngine.create({ ...setup, isOpenEnded: true }),
      },
      releases,
    );
    const sweep = startSweeper(run.engine.devices.map((device) => device.namespace));
    // Routing daemons and containers must be ended by their nodes, or it would count as a fault.
    releases.push(() => run.lab.close().finally(sweep));
    stopwatch.lap('build');
    await run.lab.execs.prepare(true);
    return new LiveLab(run, judge, await start(run, stopwatch), stopwatch);
  }

  private constructor(
    private readonly run: Run<KernelEngine>,
    private readonly judge: DeferredJudge,
    readonly started: Started,
    private readonly stopwatch: Stopwatch,
  ) {
    const { plan, engine, lab, folder } = run;
    this.journalPath = join(folder, RUN_FILES.lab);
    this.timeline = new LiveTimeline(engine.timers, started.timeZeroMs, (action) =>
      lab.apply(action),
    );
    this.timeline.amend({ added: plan.timeline, dropped: [] });
    engine.startApplications(started.timeZeroMs);
  }

  /** Runs until the signal, and then writes the run folder. */
  async live(): Promise<Ending> {
    const { engine, lab, signal } = this.run;
    this.keepLogCurrent();
    await engine.runUntil(Number.POSITIVE_INFINITY, signal);
    const closing = await this.windDown();
    const endMs = engine.timers.nowMs();
    lab.execs.markEnd();
    await engine.stop();
    this.stopwatch.lap('run');

    const journal = readJournal(this.run.folder);
    const closed = closeJournal(journal, closing);
    const plan = planJournal(closed ?? journal, this.run.plan.directory);
    writeWhole(this.journalPath, plan.resolvedYaml);
    await this.judge.begin(plan);
    const wasInterrupted = closed === undefined;
    const played = { ...this.started, endMs, wasInterrupted, peakEntries: undefined };
    return { plan, result: await judgeAndStore({ ...this.run, plan }, played, this.stopwatch) };
  }

  status(): Status {
    const { plan } = this.run;
    const { elapsedMs } = this.timeline;
    return {
      elapsedMs,
      nodeCount: plan.nodes.length,
      links: tracedLinks(plan),
      hasNoTrace: plan.trace.keeps === 'none',
    };
  }

  async amend({ journalBytes, atMs, journalLine, amendment }: AmendOrder): Promise<boolean> {
    this.refuseIfEnding();
    if (statSync(this.journalPath).size !== journalBytes) return false;
    if (atMs < Math.max(this.timeline.elapsedMs + NOTICE_MS, this.latestActionMs)) return false;
    appendFileSync(this.journalPath, journalLine);
    this.latestActionMs = atMs;
    this.run.lab.amend(amendment);
    this.timeline.amend(amendment);
    this.run.engine.amend(amendment);
    await this.timeline.until(atMs);
    return true;
  }

  entrance(name: string): Entrance {
    const { plan, engine } = this.run;
    const node = this.nodeNamed(name);
    if (node.kind === 'atm-switch') throw new InputError('an ATM switch runs no program');
    const { namespace } = itemAt(engine.devices, node.index);
    return { namespace, variables: addressVariables(plan, node) };
  }

  async tables(name: string): Promise<JsonObject> {
    const { plan, engine, network, lab } = this.run;
    const node = this.nodeNamed(name);
    const report = await lab.nodes.get(node.index)?.conclude();
    if (!report)
      throw new InputError(`${quote(name)} has crashed, and has no tables until a restart`);
    const { namespace } = itemAt(engine.devices, node.index);
    return nodeTables({ plan, network, node, namespace, report });
  }

  private keepLogCurrent(): void {
    const { engine, folder, log } = this.run;
    if (!existsSync(folder)) throw new InputError(`${folder} was removed while its lab was up.`);
    log.flush();
    engine.timers.at(engine.timers.nowMs() + LOG_INTERVAL_MS, () => this.keepLogCurrent());
  }

  /** Ends the flows at a time that a lab can name, so that running it again sends as many packets. */
  private async windDown(): Promise<Closing> {
    const { plan, engine, network } = this.run;
    const flowsEndMs = Math.ceil(
      Math.max(this.timeline.elapsedMs, this.latestActionMs) + NOTICE_MS,
    );
    engine.endFlows(flowsEndMs);
    const delaysMs = plan.links
      .map(({ index }) => network.link(index).values.map((end) => end.delayMs + end.jitterMs))
      .reduce((sum, ofEnds) => sum + Math.max(...ofEnds), 0);
    const durationMs =
      flowsEndMs + Math.min(LANDING_MS.least + Math.ceil(delaysMs), LANDING_MS.most);
    await engine.runUntil(this.started.timeZeroMs + durationMs, new AbortController().signal);
    return { flowsEndMs, durationMs };
  }

  private nodeNamed(name: string): PlannedNode {
    this.refuseIfEnding();
    const { nodes } = this.run.plan;
    const node = nodes.find((candidate) => candidate.name === name);
    if (node) return node;
    const names = nodes.map((each) => each.name);
    throw new InputError(unknownWord('node', name, names));
  }

  private refuseIfEnding(): void {
    if (this.run.signal.aborted) throw new InputError('The lab is going down.');
  }
}
