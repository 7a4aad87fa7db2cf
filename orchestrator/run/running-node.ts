import { formatAddress } from '../../agents/core/address.js';
import { Memberships } from '../../agents/core/memberships.js';
import type { Upcall } from '../../agents/core/ports.js';
import type { Protocol } from '../../agents/core/protocol.js';
import { Random } from '../../agents/core/random.js';
import { PROTOCOLS } from '../../agents/registry.js';
import type { HostStack, NodeDevice, NodeSoftware } from '../engines/engine.js';
import { mayChangeRoutes } from '../engines/network-state.js';
import { filterAfter } from '../lab/membership.js';
import {
  type Action,
  itemAt,
  type MembershipAction,
  type Plan,
  type PlannedNode,
} from '../lab/plan.js';
import { AgentHost, type NodeServices } from './agent-host.js';
import type { LabNode, NodeEnvironment, NodeReport } from './lab-node.js';
import { NodeStack } from './node-stack.js';
import { whatAgentsLack } from './readiness.js';
import { RequestedEntries } from './requested-entries.js';

/** A node whose agents run on this thread. */
export class RunningNode implements LabNode, NodeSoftware {
  private readonly hosts: readonly AgentHost[];
  readonly ipProtocols: readonly number[];
  readonly hostStack: HostStack | undefined;
  private readonly plan: Plan;
  private readonly services: NodeServices;
  private readonly device: NodeDevice;

  /** `life` counts restarts, so that each life draws other random numbers. */
  constructor(
    readonly node: PlannedNode,
    life: number,
    { plan, engine, network, logEvent, reportFault }: NodeEnvironment,
  ) {
    this.plan = plan;
    this.device = itemAt(engine.devices, node.index);
    this.services = {
      node,
      timers: engine.timers,
      stack: new NodeStack(node, network, this.device),
      entries: new RequestedEntries(this.device.forwarding),
      table: this.device.forwarding,
      memberships: new Memberships(),
      logEvent,
      reportFault: (place, error) => reportFault(`${node.name}: ${place}`, error),
    };
    this.hosts = node.protocols.map(({ key, settings }) => {
      const random = new Random(plan.seed, `${key} ${life} ${node.name}`);
      return new AgentHost(protocolNamed(key), settings, random, this.services);
    });

    const replaced = this.hosts.find(({ agent }) => agent.hostStack && this.device.hasHostStack);
    replaced?.stop();
    this.hostStack = replaced?.agent.hostStack;
    this.hosts = this.hosts.filter((host) => host !== replaced);
    this.ipProtocols = this.hosts.flatMap((host) => [...host.packetListeners.keys()]);
    this.device.powerOn(this);
  }

  start(): void {
    for (const host of this.hosts) host.start();
  }

  whatIsMissing(): string[] {
    return whatAgentsLack(this.plan, this.node, this.hosts);
  }

  follow(action: Action): void {
    if (action.type === 'join' || action.type === 'leave') {
      if (action.host === this.node.index) this.changeMembership(action);
    } else if (action.type === 'link-down' || action.type === 'link-up') {
      const end = this.node.interfaces.find(({ link }) => link === action.link);
      if (end) this.interfaceChanged(end.index);
    }
    if (mayChangeRoutes(action)) this.routesChanged();
  }

  async conclude(): Promise<NodeReport> {
    const { name } = this.node;
    const { table, entries } = this.services;
    const tables = this.hosts.map(({ protocol, agent }) => [protocol.key, agent.tables()]);
    return {
      tables: Object.fromEntries(tables),
      forwarded: table.readBack().map(({ source, group }) => ({
        node: name,
        source: formatAddress(source),
        group: formatAddress(group),
        packets: table.packetCount(source, group),
      })),
      tableDifferences: entries.differences().map((line) => `${name} ${line}`),
      socketDrops: 0,
    };
  }

  async close(): Promise<void> {
    for (const host of this.hosts) host.stop();
  }

  crash(): void {
    for (const host of this.hosts) host.stop();
    this.device.powerOff();
  }

  receive(bytes: Uint8Array, interfaceIndex: number): void {
    const packet = this.services.stack.accept(bytes, this.services.timers.nowMs());
    if (!packet) return;
    for (const host of this.hosts) {
      host.packetListeners.get(packet.protocol)?.(packet, interfaceIndex);
    }
  }

  upcall(upcall: Upcall): void {
    for (const host of this.hosts) for (const listener of host.upcallListeners) listener(upcall);
  }

  private changeMembership(action: MembershipAction): void {
    const { memberships, reportFault } = this.services;
    try {
      memberships.set(0, action.group, filterAfter(memberships.get(0, action.group), action));
    } catch (error) {
      reportFault(`on ${action.type}`, error);
    }
  }

  private interfaceChanged(index: number): void {
    const changed = itemAt(this.services.stack.interfaces, index);
    for (const host of this.hosts) {
      for (const listener of host.interfaceListeners) listener(changed);
    }
  }

  private routesChanged(): void {
    for (const host of this.hosts) for (const listener of host.routeListeners) listener();
  }
}

function protocolNamed(key: string): Protocol {
  const protocol = PROTOCOLS.find((candidate) => candidate.key === key);
  if (!protocol) throw new Error(`the plan names the unknown protocol ${key}`);
  return protocol;
}
