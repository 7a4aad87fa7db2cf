import { mayChangeRoutes } from '../engines/network-state.js';
import { messageOf } from '../errors.js';
import { mapPaced, Pace } from '../interruption.js';
import type { Amendment } from '../lab/amendment.js';
import { type Action, itemAt, type Plan } from '../lab/plan.js';
import { siteSuffix } from '../plugins/thrown.js';
import { RunningExecs } from '../programs/running-execs.js';
import type { CreateNode } from './create-node.js';
import { describeAction } from './describe-action.js';
import type { LabNode, NodeEnvironment, NodeReport } from './lab-node.js';

/** An agent that throws on every packet must not fill the memory. */
const MAX_FAULTS_KEPT = 100;

/** The nodes of a lab, and what the timeline's actions do to them and to the network. */
export class RunningLab {
  readonly faults: string[] = [];
  /** By the node's index. A crashed node is absent. */
  readonly nodes = new Map<number, LabNode>();
  readonly execs: RunningExecs;
  /** Each node's latest life that crashed, by the node's index. */
  private readonly crashed = new Map<number, LabNode>();
  private crashCount = 0;
  /** Settles when the lives before those have been closed. */
  private earlierLives: Promise<unknown> = Promise.resolve();
  /** The environment's, with the flows and execs of any amendments. */
  private plan: Plan;
  private readonly history: Action[] = [];
  private readonly environment: NodeEnvironment;

  constructor(
    environment: Omit<NodeEnvironment, 'reportFault' | 'history'>,
    private readonly createNode: CreateNode,
  ) {
    this.plan = environment.plan;
    this.environment = {
      ...environment,
      history: this.history,
      reportFault: (place, error) => this.recordFault(place, error),
    };
    this.execs = new RunningExecs(this.environment);
  }

  async start(signal: AbortSignal, cutOff?: AbortSignal): Promise<void> {
    await mapPaced(
      this.environment.plan.nodes,
      (node) => this.nodes.set(node.index, this.createNode(node, 0, this.environment)),
      cutOff,
    );
    await Promise.all([...this.nodes.values()].map((node) => node.untilListening?.(signal)));
    await mapPaced(this.nodes.values(), (node) => node.start(), cutOff);
  }

  amend({ flows, execs }: Amendment): void {
    const { plan } = this;
    this.plan = { ...plan, flows: plan.flows.concat(flows), execs: plan.execs.concat(execs) };
    for (const exec of execs) this.execs.add(exec);
  }

  apply(action: Action): void {
    const { plan } = this;
    const { engine, network, logEvent } = this.environment;
    logEvent({ protocol: 'timeline', ...describeAction(action, plan) });
    const isLinkFault = action.type === 'link-down' || action.type === 'link-up';
    if (isLinkFault && network.link(action.link).up === (action.type === 'link-up')) return;

    if (action.type === 'crash') this.crash(action.node);
    const changedLinks = network.apply(action);
    if (changedLinks.length > 0 || mayChangeRoutes(action)) this.history.push(action);
    for (const link of changedLinks) engine.updateLink(link);
    if (mayChangeRoutes(action)) engine.updateRoutes();
    for (const node of this.nodes.values()) node.follow(action);
    if (action.type === 'disturb') engine.disturb?.(action);
    if (action.type === 'restart') this.restart(action.node);
    if (action.type === 'exec') {
      this.execs.start(action.exec, this.nodes.get(itemAt(plan.execs, action.exec).node));
    }
  }

  /** The reports of the nodes that are up, by name, in the order of the lab, until `cutOff`. */
  async conclude(cutOff?: AbortSignal): Promise<Map<string, NodeReport>> {
    const reports = new Map<string, NodeReport>();
    const pace = new Pace();
    for (const { index, name } of this.environment.plan.nodes) {
      if (pace.isTurnDue) await pace.giveTurn();
      if (cutOff?.aborted) break;
      const node = this.nodes.get(index);
      if (node) reports.set(name, await node.conclude());
    }
    return reports;
  }

  async close(): Promise<void> {
    await this.execs.close();
    const lives = [...this.nodes.values(), ...this.crashed.values()];
    await Promise.all([this.earlierLives, ...lives.map((node) => node.close())]);
  }

  private crash(index: number): void {
    const node = this.nodes.get(index);
    if (!node) return;
    this.nodes.delete(index);
    const closed = this.crashed.get(index)?.close();
    const watched = closed?.catch((error: unknown) => this.recordFault('closing a node', error));
    this.earlierLives = this.earlierLives.then(() => watched);
    this.crashed.set(index, node);
    this.crashCount++;
    node.crash();
    this.execs.crash(index);
  }

  private restart(index: number): void {
    const planned = itemAt(this.environment.plan.nodes, index);
    const node = this.createNode(planned, this.crashCount, this.environment);
    this.nodes.set(index, node);
    node.start();
  }

  private recordFault(place: string, error: unknown): void {
    if (this.faults.length >= MAX_FAULTS_KEPT) return;
    const site = this.environment.plan.plugins.length > 0 ? siteSuffix(error) : '';
    this.faults.push(`${place}: ${messageOf(error)}${site}`);
    const stack = error instanceof Error ? error.stack : undefined;
    this.environment.logEvent({ type: 'fault', place, message: messageOf(error), stack });
  }
}
