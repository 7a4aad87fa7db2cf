import { Memberships } from '../../agents/core/memberships.js';
import type { AgentEvent, Upcall } from '../../agents/core/ports.js';
import type { Protocol } from '../../agents/core/protocol.js';
import { Random } from '../../agents/core/random.js';
import { PROTOCOLS } from '../../agents/registry.js';
import type { Engine, HostStack, NodeDevice, NodeSoftware } from '../engines/engine.js';
import type { NetworkState } from '../engines/network-state.js';
import { filterAfter } from '../lab/membership.js';
import { itemAt, type MembershipAction, type PlannedNode } from '../lab/plan.js';
import { AgentHost, type NodeServices } from './agent-host.js';
import { NodeStack } from './node-stack.js';
import { RequestedEntries } from './requested-entries.js';

export interface NodeEnvironment {
  readonly engine: Engine;
  readonly network: NetworkState;
  readonly seed: number;
  logEvent(event: AgentEvent): void;
  reportFault(place: string, error: unknown): void;
}

/** A node from power-on to its crash or the end of the run. A restart makes a new one. */
export class RunningNode implements NodeSoftware {
  readonly hosts: readonly AgentHost[];
  readonly ipProtocols: readonly number[];
  readonly hostStack: HostStack | undefined;
  private readonly services: NodeServices;
  private readonly device: NodeDevice;

  /** `life` counts restarts, so that each life draws other random numbers. */
  constructor(
    readonly node: PlannedNode,
    life: number,
    { engine, network, seed, logEvent, reportFault }: NodeEnvironment,
  ) {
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
      const random = new Random(seed, `${key} ${life} ${node.name}`);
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

  changeMembership(action: MembershipAction): void {
    const { memberships, reportFault } = this.services;
    try {
      memberships.set(0, action.group, filterAfter(memberships.get(0, action.group), action));
    } catch (error) {
      reportFault(`on ${action.type}`, error);
    }
  }

  interfaceChanged(index: number): void {
    const changed = itemAt(this.services.stack.interfaces, index);
    for (const host of this.hosts) {
      for (const listener of host.interfaceListeners) listener(changed);
    }
  }

  routesChanged(): void {
    for (const host of this.hosts) for (const listener of host.routeListeners) listener();
  }

  tableDifferences(): string[] {
    return this.services.entries.differences().map((line) => `${this.node.name} ${line}`);
  }
}

function protocolNamed(key: string): Protocol {
  const protocol = PROTOCOLS.find((candidate) => candidate.key === key);
  if (!protocol) throw new Error(`the plan names the unknown protocol ${key}`);
  return protocol;
}
