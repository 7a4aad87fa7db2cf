import type { JsonObject } from '../../agents/core/ports.js';
import { type Action, type Command, itemAt } from '../lab/plan.js';
import { nodeFolder } from '../programs/node-folder.js';
import type { LabNode, NodeReport, ProgramOutput, RunningProgram } from '../run/lab-node.js';
import { NO_REPORT } from '../run/lab-node.js';
import { CommandContainer, type ContainerSetup } from './command-container.js';
import { ContainerExec } from './container-exec.js';
import { OutputLog } from './output-log.js';

const POLL_INTERVAL_MS = 10;

/**
 * How long a command waits for the nodes before it. Agents may in turn wait for a router container,
 * as when the RP set comes through it. A host must start before the lab begins regardless.
 */
const PATIENCE_MS = { router: 5_000, host: 110_000 } as const;

/** What comes before a node's command. */
export interface Before {
  /** The node's last life, whose command must have been killed. */
  readonly life: ContainerNode | undefined;
  /** The nodes that should be ready. */
  nodes(): readonly LabNode[];
}

/** One life of a node that is a container. A host has our agents beside its command. */
export class ContainerNode implements LabNode {
  private readonly log: OutputLog;
  private container: Promise<CommandContainer> | undefined;
  private hasStarted = false;
  /** Settles once the command's end, or its failure to start, has been dealt with. */
  private watched: Promise<void> | undefined;
  private killed: Promise<void> | undefined;
  private isOver = false;
  /** The run has ended, and what happens now is no part of it. */
  private isClosed = false;
  /** Until time zero, a failure to start ends the run. After that it is a fault. */
  private startFailure: { readonly error: unknown } | undefined;

  constructor(
    private readonly setup: ContainerSetup,
    private readonly agents: LabNode | undefined,
    private readonly before: Before,
  ) {
    const { node, environment } = setup;
    this.log = new OutputLog(nodeFolder(environment.folder, node), (error) =>
      this.reportFault(error),
    );
    if (!agents) itemAt(environment.engine.devices, node.index).powerOn(undefined);
  }

  async untilListening(signal: AbortSignal): Promise<void> {
    await this.agents?.untilListening?.(signal);
  }

  start(): void {
    this.agents?.start();
    const { timers } = this.setup.environment.engine;
    const deadlineMs =
      timers.nowMs() + PATIENCE_MS[this.setup.node.kind === 'router' ? 'router' : 'host'];
    const launchWhenDue = (): void => {
      if (this.isOver) return;
      const isDue = this.before.nodes().every((node) => node.whatIsMissing().length === 0);
      if (isDue || timers.nowMs() >= deadlineMs) this.launch();
      else timers.at(timers.nowMs() + POLL_INTERVAL_MS, launchWhenDue);
    };
    // Not at once, since the nodes after this one in the lab have yet to start.
    timers.at(timers.nowMs(), launchWhenDue);
  }

  whatIsMissing(): string[] {
    if (this.startFailure) throw this.startFailure.error;
    const own = this.hasStarted ? [] : [`the container ${this.setup.node.name} had not started`];
    return [...(this.agents?.whatIsMissing() ?? []), ...own];
  }

  follow(action: Action): void {
    this.agents?.follow(action);
  }

  exec(
    command: Command,
    variables: Readonly<Record<string, string>>,
    output: ProgramOutput,
  ): RunningProgram {
    return new ContainerExec(this.launch(), command, variables, output);
  }

  crash(): void {
    const { node, environment } = this.setup;
    if (this.agents) this.agents.crash();
    else itemAt(environment.engine.devices, node.index).powerOff();
    this.kill();
  }

  peekAtTables(take: (tables: JsonObject) => void): void {
    this.agents?.peekAtTables?.(take);
  }

  /** A command that ended in the run's last moment must not be missed. */
  async conclude(): Promise<NodeReport> {
    const isRunning = await this.container?.then((running) => running.isRunning()).catch(() => {});
    if (!isRunning) await this.watched;
    return (await this.agents?.conclude()) ?? NO_REPORT;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.kill();
    await Promise.all([this.killed, this.agents?.close()]);
  }

  private launch(): Promise<CommandContainer> {
    if (this.container) return this.container;
    this.container = Promise.resolve(this.before.life?.killed).then(() =>
      CommandContainer.start(this.setup, { stdout: this.log, stderr: this.log }),
    );
    this.watched = this.watch(this.container).catch((error: unknown) => {
      if (!this.hasStarted) this.startFailure = { error };
      this.reportFault(error);
    });
    return this.container;
  }

  private async watch(container: Promise<CommandContainer>): Promise<void> {
    const { node, environment } = this.setup;
    const { exited } = await container;
    this.hasStarted = true;
    environment.logEvent({ node: node.name, protocol: 'container', type: 'started' });
    const status = await exited;
    if (this.isClosed) return;
    environment.logEvent({ node: node.name, protocol: 'container', type: 'ended', status });
    if (this.isOver || (status === 0 && node.kind === 'host')) return;
    this.reportFault(`ended with status ${status}. ${this.log.describeEnd()}`);
  }

  private kill(): void {
    this.isOver = true;
    this.killed ??= this.container
      ?.then((running) => running.kill())
      .catch((error: unknown) => {
        if (this.hasStarted) this.reportFault(error);
      });
  }

  private reportFault(error: unknown): void {
    this.setup.environment.reportFault(`${this.setup.node.name}: container`, error);
  }
}
