import type { Engine } from '../engines/engine.js';
import type { NetworkState } from '../engines/network-state.js';
import { messageOf } from '../errors.js';
import { type Action, itemAt, type Plan } from '../lab/plan.js';
import { describeAction } from './describe-action.js';
import type { EventLog } from './event-log.js';
import { type NodeEnvironment, RunningNode } from './running-node.js';

/** An agent that throws on every packet must not fill the memory. */
const MAX_FAULTS_KEPT = 100;

/** The agents of every node, and what the timeline's actions do to them and to the network. */
export class RunningLab {
  readonly faults: string[] = [];
  /** By the node's index. A crashed node is absent. */
  readonly nodes = new Map<number, RunningNode>();
  private readonly environment: NodeEnvironment;
  private restarts = 0;

  constructor(
    private readonly plan: Plan,
    private readonly engine: Engine,
    private readonly network: NetworkState,
    private readonly log: EventLog,
  ) {
    this.environment = {
      engine,
      network,
      seed: plan.seed,
      logEvent: (event) => log.add(event),
      reportFault: (place, error) => this.recordFault(place, error),
    };
  }

  start(): void {
    for (const node of this.plan.nodes) {
      this.nodes.set(node.index, new RunningNode(node, 0, this.environment));
    }
    for (const node of this.nodes.values()) node.start();
  }

  apply(action: Action): void {
    this.log.add({ protocol: 'timeline', ...describeAction(action, this.plan) });
    switch (action.type) {
      case 'join':
      case 'leave':
        this.nodes.get(action.host)?.changeMembership(action);
        break;
      case 'send':
        // The engine's applications send; no agent takes part.
        break;
      case 'link-down':
      case 'link-up':
        this.setLinkUp(action.link, action.type === 'link-up');
        break;
      case 'set-link':
        this.network.setLink(action);
        this.engine.updateLink(action.link);
        if (action.ends.some((end) => end.cost !== undefined)) this.reroute();
        break;
      case 'crash':
        this.crash(action.node);
        break;
      case 'restart':
        this.restart(action.node);
        break;
      default:
        action satisfies never;
    }
  }

  private setLinkUp(link: number, up: boolean): void {
    if (this.network.link(link).up === up) return;
    this.network.setLinkUp(link, up);
    this.engine.updateLink(link);
    this.engine.updateRoutes();
    for (const end of itemAt(this.plan.links, link).ends) {
      this.nodes.get(end.node)?.interfaceChanged(end.index);
    }
    this.announceRoutes();
  }

  private crash(index: number): void {
    this.nodes.get(index)?.crash();
    this.nodes.delete(index);
    this.network.routes.setNodeUp(index, false);
    this.reroute();
  }

  private restart(index: number): void {
    this.network.routes.setNodeUp(index, true);
    const planned = itemAt(this.plan.nodes, index);
    const node = new RunningNode(planned, ++this.restarts, this.environment);
    this.engine.updateRoutes();
    node.start();
    this.announceRoutes();
    this.nodes.set(index, node);
  }

  private reroute(): void {
    this.engine.updateRoutes();
    this.announceRoutes();
  }

  private announceRoutes(): void {
    for (const node of this.nodes.values()) node.routesChanged();
  }

  private recordFault(place: string, error: unknown): void {
    if (this.faults.length >= MAX_FAULTS_KEPT) return;
    this.faults.push(`${place}: ${messageOf(error)}`);
    const stack = error instanceof Error ? error.stack : undefined;
    this.log.add({ type: 'fault', place, message: messageOf(error), stack });
  }
}
