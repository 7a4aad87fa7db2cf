import { once } from 'node:events';
import type { JsonObject } from '../../../agents/core/ports.js';
import type { NodeDevice } from '../../engines/engine.js';
import { linuxIgmpVersion } from '../../lab/membership.js';
import { type Action, itemAt, type Plan, type PlannedNode } from '../../lab/plan.js';
import type { LabNode, NodeEnvironment, NodeReport } from '../lab-node.js';
import { NO_REPORT } from '../lab-node.js';
import type { FromNode } from './messages.js';
import { NodeProcess } from './node-process.js';

/** All of a lab's processes start at once, and share the processors. */
const START_PATIENCE_MS = { base: 30_000, perProcess: 5000 } as const;

/** A node whose agents run as their own process, inside its namespace. */
export class ProcessNode implements LabNode {
  private readonly device: NodeDevice;
  private readonly process: NodeProcess;
  private readonly listening = new Answer<void>();
  /** For each report that has been asked for and has not come. */
  private readonly askers: ((report: NodeReport) => void)[] = [];
  private takeTables: (tables: JsonObject) => void = () => {};
  private hasEnded = false;
  private missing: string[];
  private isAsked = false;
  private failure: Error | undefined;

  constructor(
    private readonly node: PlannedNode,
    life: number,
    private readonly environment: NodeEnvironment,
  ) {
    const { plan, engine, history, logEvent } = environment;
    this.device = itemAt(engine.devices, node.index);
    const { namespace, forwardingName: forwarding } = this.device;
    if (namespace === undefined || forwarding === undefined) {
      throw new Error('a node can have a process on the kernel engine only');
    }
    // The kernel reports a join once or twice and then no more, so it cannot wait for the process.
    if (linuxIgmpVersion(node)) this.device.powerOn(undefined);
    this.missing = [`the process of ${node.name} had not answered`];
    this.process = new NodeProcess({
      name: node.name,
      namespace,
      startPatienceMs: startPatienceMs(plan),
      onMessage: (message) => this.receive(message),
      onFailure: (error) => this.fail(error),
    });
    void this.process.ended.then(() => {
      this.hasEnded = true;
      for (const tell of this.askers.splice(0)) tell(NO_REPORT);
    });
    const hasUser = this.device.userRoutes !== undefined;
    const order = { plan, node: node.index, life, history, forwarding, hasUser };
    this.process.send({ type: 'create', order });
    logEvent({ node: node.name, type: 'process-started', pid: this.process.pid });
  }

  async untilListening(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    await Promise.race([this.listening.promise, this.process.ended, abortOf(signal)]);
    if (this.failure) throw this.failure;
  }

  start(): void {
    this.process.send({ type: 'start' });
  }

  /** Gives the latest answer, and asks for the next. */
  whatIsMissing(): string[] {
    if (this.failure) throw this.failure;
    if (!this.isAsked) this.process.send({ type: 'tell-missing' });
    this.isAsked = true;
    return this.missing;
  }

  follow(action: Action): void {
    this.process.send({ type: 'follow', action });
  }

  crash(): void {
    this.process.kill();
    this.device.powerOff();
  }

  peekAtTables(take: (tables: JsonObject) => void): void {
    this.takeTables = take;
    this.process.send({ type: 'tell-tables' });
  }

  async conclude(): Promise<NodeReport> {
    if (this.hasEnded) return NO_REPORT;
    this.process.send({ type: 'conclude' });
    return new Promise((resolve) => this.askers.push(resolve));
  }

  async close(): Promise<void> {
    this.process.kill();
    await this.process.ended;
  }

  private receive(message: FromNode): void {
    const { logEvent, reportFault } = this.environment;
    if (message.type === 'event') logEvent(message.event);
    if (message.type === 'fault') reportFault(message.place, message.error);
    if (message.type === 'tables') this.takeTables(message.tables);
    if (message.type === 'report') this.askers.shift()?.(message.report);
    if (message.type === 'listening') {
      logEvent({ node: this.node.name, type: 'process-listening' });
      this.listening.give();
    }
    if (message.type === 'missing') {
      this.missing = message.lines;
      this.isAsked = false;
    }
  }

  /** The kernel would go on forwarding by the entries of agents that are gone. */
  private fail(error: Error): void {
    this.failure = error;
    this.environment.reportFault(this.node.name, error);
    this.device.powerOff();
  }
}

class Answer<Value> {
  give: (value: Value) => void = () => {};
  readonly promise = new Promise<Value>((resolve) => {
    this.give = resolve;
  });
}

const aborts = new WeakMap<AbortSignal, Promise<unknown>>();

/** All nodes share one listener: Node warns of a leak from the eleventh on. */
function abortOf(signal: AbortSignal): Promise<unknown> {
  const aborted = aborts.get(signal) ?? once(signal, 'abort');
  aborts.set(signal, aborted);
  return aborted;
}

function startPatienceMs({ nodes }: Plan): number {
  const count = nodes.filter(({ isolation }) => isolation === 'process').length;
  return START_PATIENCE_MS.base + START_PATIENCE_MS.perProcess * count;
}
