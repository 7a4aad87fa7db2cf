import type { Address } from '../../agents/core/address.js';
import type { Channel } from '../../agents/core/cells.js';
import { Memberships } from '../../agents/core/memberships.js';
import type { AgentEvent, JsonObject, UnicastRoute, Upcall } from '../../agents/core/ports.js';
import type { AgentCall, Protocol } from '../../agents/core/protocol.js';
import type { Random } from '../../agents/core/random.js';
import { PROTOCOLS } from '../../agents/registry.js';
import type { HostStack, NodeDevice, NodeSoftware } from '../engines/engine.js';
import type { TimerQueue } from '../engines/timer-queue.js';
import { applyMembership, type MembershipChange } from '../lab/membership.js';
import { itemAt, type PlannedNode } from '../lab/plan.js';
import { AgentHost, type NodeIdentity, type NodeServices } from './agent-host.js';
import type { CellServices } from './node-cells.js';
import { NodeStack, type Surroundings } from './node-stack.js';
import { RequestedClasses } from './requested-classes.js';
import { RequestedEntries } from './requested-entries.js';
import { RequestedRoutes } from './requested-routes.js';
import { withUserRoutes } from './with-user-routes.js';

export interface AgentSetup extends Surroundings {
  readonly node: NodeIdentity & Pick<PlannedNode, 'protocols' | 'learnsRoutes'>;
  readonly device: Pick<
    NodeDevice,
    'forwarding' | 'routes' | 'userRoutes' | 'classes' | 'diffServ' | 'hasHostStack' | 'send'
  >;
  /** Those that `node.protocols` can name. */
  readonly available: readonly Protocol[];
  readonly cells?: CellServices | undefined;
  readonly timers: TimerQueue;
  randomFor(protocolKey: string): Random;
  logEvent(event: AgentEvent): void;
  reportFault(place: string, error: unknown): void;
}

/** All the agents of one node, whether in a lab's process, in their own, or with no lab at all. */
export class NodeAgents implements NodeSoftware {
  readonly hosts: readonly AgentHost[];
  readonly ipProtocols: readonly number[];
  readonly interceptedProtocols: readonly number[];
  readonly hostStack: HostStack | undefined;
  private readonly services: NodeServices;

  constructor(setup: AgentSetup) {
    const { node, device, timers, logEvent, reportFault } = setup;
    const routes = new RequestedRoutes(setup.interfaces, device.routes, () =>
      this.tellLater((host) => host.routeListeners),
    );
    const learnt = (destination: Address): UnicastRoute | undefined =>
      routes.requested.lookup(destination);
    const ownRoutes = node.learnsRoutes ? { route: learnt } : setup;
    const { route, reversePath } = withUserRoutes(ownRoutes, device.userRoutes);
    this.services = {
      node,
      timers,
      stack: new NodeStack({ interfaces: setup.interfaces, route }, device),
      routes,
      entries: new RequestedEntries(device.forwarding, (...flow) =>
        this.tellLater((host) => host.entryListeners, ...flow),
      ),
      table: device.forwarding,
      classes: new RequestedClasses(device.classes),
      line: (interfaceIndex) => setup.line(interfaceIndex),
      query: (arrival) => this.tellLater((host) => host.queryListeners, arrival),
      memberships: new Memberships(),
      cells: setup.cells,
      circuits: {},
      trees: {},
      diffServ: device.diffServ,
      reversePath,
      logEvent,
      reportFault,
    };
    const hosts: AgentHost[] = [];
    for (const { key, settings } of node.protocols) {
      const protocol = protocolNamed(key, setup.available);
      const base = hosts.find((host) => host.protocol.key === protocol.builtOn)?.agent;
      hosts.push(new AgentHost(protocol, settings, setup.randomFor(key), this.services, base));
    }

    const replaced = hosts.find(({ agent }) => agent.hostStack && device.hasHostStack);
    replaced?.stop();
    this.hostStack = replaced?.agent.hostStack;
    this.hosts = hosts.filter((host) => host !== replaced);
    this.ipProtocols = [...new Set(this.hosts.flatMap((host) => [...host.packetListeners.keys()]))];
    this.interceptedProtocols = this.hosts.flatMap((host) => host.interceptedProtocols);
  }

  get installsRoutes(): boolean {
    return this.hosts.some(({ protocol }) => protocol.routes === 'unicast');
  }

  start(): void {
    for (const host of this.hosts) host.start();
  }

  stop(): void {
    for (const host of this.hosts) host.stop();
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

  receivePdu(channel: Channel, pdu: Uint8Array): void {
    for (const host of this.hosts) for (const listener of host.pduListeners) listener(channel, pdu);
  }

  changeMembership(action: MembershipChange): void {
    const { memberships, reportFault } = this.services;
    try {
      applyMembership(memberships, action);
    } catch (error) {
      reportFault(`on ${action.type}`, error);
    }
  }

  call(protocolKey: string, call: AgentCall): void {
    this.hosts.find(({ protocol }) => protocol.key === protocolKey)?.call(call);
  }

  /** The interface has gone up or down. */
  interfaceChanged(index: number): void {
    const changed = itemAt(this.services.stack.interfaces, index);
    this.services.routes.requested.dropDead();
    for (const host of this.hosts) {
      for (const listener of host.interfaceListeners) listener(changed);
    }
  }

  portChanged(index: number): void {
    const changed = itemAt(this.services.cells?.ports ?? [], index);
    for (const host of this.hosts) for (const listener of host.portListeners) listener(changed);
  }

  routesChanged(): void {
    for (const host of this.hosts) for (const listener of host.routeListeners) listener();
  }

  linesChanged(): void {
    for (const host of this.hosts) for (const listener of host.lineListeners) listener();
  }

  /** A line for each thing that the data plane holds otherwise than the agents asked. */
  differences(): string[] {
    const { entries, routes, classes, stack } = this.services;
    const usesClasses = this.hosts.some(({ protocol }) => protocol.usesClasses);
    return [
      ...entries.differences(),
      ...(this.installsRoutes ? routes.differences() : []),
      ...(usesClasses ? classes.differences(stack.interfaces.length) : []),
    ];
  }

  /** By the protocol's key. */
  tables(): JsonObject {
    return Object.fromEntries(this.hosts.map((host) => [host.protocol.key, host.tables()]));
  }

  /** The same, for reading often: only a plugin's tables are checked, which takes a copy. */
  peekAtTables(): JsonObject {
    return Object.fromEntries(
      this.hosts.map((host) => {
        const isOurs = PROTOCOLS.includes(host.protocol);
        return [host.protocol.key, isOurs ? host.agent.tables() : host.tables()];
      }),
    );
  }

  /** What one agent does reaches the others once it has returned. */
  private tellLater<Values extends unknown[]>(
    listenersOf: (host: AgentHost) => readonly ((...values: Values) => void)[],
    ...values: Values
  ): void {
    const { timers } = this.services;
    for (const host of this.hosts) {
      for (const listener of listenersOf(host))
        timers.at(timers.nowMs(), () => listener(...values));
    }
  }
}

function protocolNamed(key: string, available: readonly Protocol[]): Protocol {
  const protocol = available.find((candidate) => candidate.key === key);
  if (!protocol) throw new Error(`the plan names the unknown protocol ${key}`);
  return protocol;
}
