import { formatAddress } from '../../agents/core/address.js';
import type { JsonObject } from '../../agents/core/ports.js';
import { Random } from '../../agents/core/random.js';
import type { NodeDevice } from '../engines/engine.js';
import { mayChangeRoutes, type NetworkState } from '../engines/network-state.js';
import type { TimerQueue } from '../engines/timer-queue.js';
import {
  type Action,
  itemAt,
  type Plan,
  type PlannedInterface,
  type PlannedNode,
  subnetEnds,
} from '../lab/plan.js';
import { withoutRegistrations } from '../lab/registrations.js';
import { registryOf } from '../plugins/registry.js';
import type { LabNode, NodeEnvironment, NodeReport } from './lab-node.js';
import { NodeAgents } from './node-agents.js';
import { cellsInLab } from './node-cells.js';
import { surroundingsInLab } from './node-stack.js';
import { whatAgentsLack } from './readiness.js';

/** The part of a lab that a node's own process can provide too. */
export interface AgentEnvironment
  extends Pick<NodeEnvironment, 'plan' | 'network' | 'logEvent' | 'reportFault'> {
  readonly engine: {
    readonly timers: TimerQueue;
    /** By the node's index. */
    readonly devices: Readonly<Record<number, NodeDevice>>;
  };
}

/** A node of a lab whose agents run on this thread. */
export class RunningNode implements LabNode {
  private readonly plan: Plan;
  private readonly device: NodeDevice;
  private readonly network: NetworkState;
  private readonly agents: NodeAgents;
  /** The interfaces on logical IP subnets that the ATM agent has yet to connect. */
  private readonly unconnected = new Set<PlannedInterface>();

  /** `life` counts restarts, so that each life draws other random numbers. */
  constructor(
    readonly node: PlannedNode,
    life: number,
    { plan, engine, network, logEvent, reportFault }: AgentEnvironment,
  ) {
    const device = engine.devices[node.index];
    if (!device) throw new RangeError(`the engine has no device for ${node.name}`);
    this.plan = plan;
    this.device = device;
    this.network = network;
    for (const end of this.subnetEnds()) this.unconnected.add(end);
    const bringUp = (index: number): void => {
      engine.timers.at(engine.timers.nowMs(), () => this.connected(itemAt(node.interfaces, index)));
    };
    this.agents = new NodeAgents({
      ...surroundingsInLab(node, network, (end) => this.unconnected.has(end)),
      cells: cellsInLab(node, { plan, network }, device.cells, bringUp),
      node: life > 0 ? withoutRegistrations(node) : node,
      available: registryOf(plan).protocols,
      device,
      timers: engine.timers,
      randomFor: (key) => new Random(plan.seed, `${key} ${life} ${node.name}`),
      logEvent,
      reportFault: (place, error) => reportFault(`${node.name}: ${place}`, error),
    });
    device.powerOn(this.agents);
  }

  start(): void {
    this.device.userRoutes?.onChange(() => this.agents.routesChanged());
    this.agents.start();
  }

  whatIsMissing(): string[] {
    return whatAgentsLack(this.plan, this.node, this.agents.hosts);
  }

  follow(action: Action): void {
    if (action.type === 'join' || action.type === 'leave') {
      if (action.host === this.node.index) this.agents.changeMembership(action);
    } else if (action.type === 'link-down' || action.type === 'link-up') {
      const end = this.node.interfaces.find(({ link }) => link === action.link);
      const port = this.node.atm?.ports.find(({ link }) => link === action.link);
      if (end) this.agents.interfaceChanged(end.index);
      if (port) this.agents.portChanged(port.index);
    } else if (action.type === 'set-link') {
      this.agents.linesChanged();
    } else if (action.type === 'call' && action.node === this.node.index) {
      for (const call of action.calls) this.agents.call(action.protocol, call);
    }
    if (!mayChangeRoutes(action)) return;
    for (const end of this.subnetEnds()) {
      if (this.network.isUp(end) || this.unconnected.has(end)) continue;
      this.unconnected.add(end);
      this.agents.interfaceChanged(end.index);
    }
    this.agents.routesChanged();
  }

  peekAtTables(take: (tables: JsonObject) => void): void {
    take(this.agents.peekAtTables());
  }

  async conclude(): Promise<NodeReport> {
    const { name } = this.node;
    const table = this.device.forwarding;
    const entries = table.readBack();
    return {
      tables: this.agents.tables(),
      entries,
      forwarded: entries.map(({ source, group }) => ({
        node: name,
        source: formatAddress(source),
        group: formatAddress(group),
        packets: table.packetCount(source, group),
      })),
      tableDifferences: this.agents.differences().map((line) => `${name} ${line}`),
      socketDrops: 0,
    };
  }

  async close(): Promise<void> {
    this.agents.stop();
  }

  crash(): void {
    this.agents.stop();
    this.device.powerOff();
  }

  private connected(end: PlannedInterface): void {
    if (!this.network.isUp(end) || !this.unconnected.delete(end)) return;
    this.agents.interfaceChanged(end.index);
    this.agents.routesChanged();
  }

  private subnetEnds(): PlannedInterface[] {
    return subnetEnds(this.node, this.plan);
  }
}
