import { constants } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import type { ExecFacts } from '../checks/evidence.js';
import { messageOf } from '../errors.js';
import { CANNOT_START_STATUSES, itemAt, type PlannedExec } from '../lab/plan.js';
import type { ExecResult } from '../report/result.js';
import type { LabNode, NodeEnvironment, RunningProgram } from '../run/lab-node.js';
import { addressVariables } from './address-variables.js';
import { KeptOutput } from './kept-output.js';
import type { startProgram } from './start-program.js';

/** How long a program has to end after each signal. */
const GRACE_MS = 2000;

/** One `exec`, from before its time to its end. */
interface Execution {
  readonly planned: PlannedExec;
  readonly output: KeptOutput;
  /** While it runs. `exited` never rejects. */
  running?: { readonly program: RunningProgram; readonly exited: Promise<void> };
  status?: number;
  /** Why it did not start. */
  error?: string;
  wasKilledByCrash?: true;
  stillRunning?: boolean;
}

/** The programs that the timeline's `exec` actions start. */
export class RunningExecs {
  private readonly executions: Execution[] = [];
  private startInNamespace: typeof startProgram | undefined;

  constructor(private readonly environment: NodeEnvironment) {
    for (const planned of environment.plan.execs) this.expect(planned);
  }

  /** Loads ahead of time what starts a program, if the lab has one: virtual time must not. */
  async prepare(isOpenEnded = false): Promise<void> {
    if (this.executions.length === 0 && !isOpenEnded) return;
    this.startInNamespace = (await import('./start-program.js')).startProgram;
    for (const { output } of this.executions) output.createFiles();
  }

  /** For a lab that is running already. */
  add(planned: PlannedExec): void {
    this.expect(planned).output.createFiles();
  }

  start(index: number, node: LabNode | undefined): void {
    const execution = itemAt(this.executions, index);
    try {
      const program = this.launch(execution, node);
      execution.error = undefined;
      execution.running = { program, exited: this.watch(execution, program) };
    } catch (error) {
      execution.error = messageOf(error);
    }
  }

  crash(node: number): void {
    for (const execution of this.executions) {
      if (execution.planned.node !== node || !execution.running) continue;
      execution.wasKilledByCrash = true;
      execution.running.program.stop('SIGKILL');
    }
  }

  /** The run's time is up. Programs are stopped later, so that the evidence shows no trace of it. */
  markEnd(): void {
    for (const execution of this.executions) {
      execution.stillRunning = execution.running !== undefined && !execution.wasKilledByCrash;
    }
  }

  /** `cutOff` shortens the wait for SIGTERM to work. */
  async conclude(cutOff?: AbortSignal): Promise<ExecFacts[]> {
    await this.stopAll('SIGTERM', cutOff);
    await this.stopAll('SIGKILL');
    for (const execution of this.executions) {
      if (execution.running) execution.error = 'nothing was heard of it, even after SIGKILL';
    }
    return this.executions.map((execution) => ({
      result: this.resultOf(execution),
      wasKilledByCrash: execution.wasKilledByCrash === true,
      readOutput: () => execution.output.read(),
    }));
  }

  async close(): Promise<void> {
    await this.stopAll('SIGKILL');
  }

  private expect(planned: PlannedExec): Execution {
    const output = new KeptOutput(this.environment.folder, fileStem(planned));
    const execution = { planned, output, error: 'the run ended before its time' };
    this.executions.push(execution);
    return execution;
  }

  private launch({ planned, output }: Execution, node: LabNode | undefined): RunningProgram {
    const { plan, engine } = this.environment;
    const variables = addressVariables(plan, itemAt(plan.nodes, planned.node));
    if (node?.exec) return node.exec(planned.command, variables, output);
    const { namespace } = itemAt(engine.devices, planned.node);
    if (namespace === undefined || !this.startInNamespace) {
      throw new Error('a real program cannot run in virtual time');
    }
    const setting = { namespace, directory: plan.directory, variables };
    return this.startInNamespace(planned.command, setting, output);
  }

  private async watch(execution: Execution, program: RunningProgram): Promise<void> {
    try {
      execution.status = await program.exited;
      if (CANNOT_START_STATUSES.includes(execution.status)) {
        execution.error = 'its command was not found, or cannot be executed';
      }
    } catch (error) {
      execution.error = messageOf(error);
    }
    execution.running = undefined;
  }

  private async stopAll(signal: 'SIGTERM' | 'SIGKILL', cutOff?: AbortSignal): Promise<void> {
    const running = this.executions.flatMap((execution) => execution.running ?? []);
    if (running.length === 0) return;
    for (const { program } of running) program.stop(signal);
    const allExited = Promise.all(running.map(({ exited }) => exited));
    const grace = setTimeout(GRACE_MS, undefined, { ref: false, signal: cutOff });
    await Promise.race([allExited, grace.catch(() => {})]);
  }

  private resultOf({ planned, output, status, error, stillRunning }: Execution): ExecResult {
    return {
      name: planned.name,
      node: itemAt(this.environment.plan.nodes, planned.node).name,
      status: status ?? null,
      signal: signalOf(status),
      stillRunning: stillRunning === true && error === undefined,
      ...(error === undefined ? {} : { error }),
      ...output.files,
      truncated: output.isTruncated,
      lastLines: output.lastLines(),
    };
  }
}

/** The number keeps apart names that differ only in what a file's name should not hold. */
function fileStem({ index, name }: PlannedExec): string {
  return `execs/${index + 1}-${name.replace(/[^\w-]+/g, '_')}`;
}

function signalOf(status: number | undefined): string | null {
  return Object.entries(constants.signals).find(([, code]) => 128 + code === status)?.[0] ?? null;
}
