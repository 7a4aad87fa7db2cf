import { type Address, formatAddress } from '../../agents/core/address.js';
import type { AtmPort, Channel } from '../../agents/core/cells.js';
import type { CircuitsSlot } from '../../agents/core/circuits.js';
import type { DiffServ } from '../../agents/core/diffserv.js';
import type { Memberships } from '../../agents/core/memberships.js';
import type {
  AgentEvent,
  Arrival,
  NetworkInterface,
  NodeKind,
  NodePorts,
  PacketListener,
  UnicastRoute,
  Upcall,
} from '../../agents/core/ports.js';
import type { Agent, AgentCall, Protocol } from '../../agents/core/protocol.js';
import type { Random } from '../../agents/core/random.js';
import type { Line } from '../../agents/core/traffic-control.js';
import type { TreesSlot } from '../../agents/core/trees.js';
import type { ForwardingTable } from '../engines/engine.js';
import type { TimerQueue } from '../engines/timer-queue.js';
import type { CellServices } from './node-cells.js';
import type { NodeStack } from './node-stack.js';
import type { RequestedClasses } from './requested-classes.js';
import type { RequestedEntries } from './requested-entries.js';
import type { RequestedRoutes } from './requested-routes.js';

export interface NodeIdentity {
  /** Absent outside a lab. */
  readonly name: string | undefined;
  readonly kind: NodeKind;
  readonly address: Address;
}

/** What the agents of one node share. */
export interface NodeServices {
  readonly node: NodeIdentity;
  readonly timers: TimerQueue;
  readonly stack: NodeStack;
  readonly entries: RequestedEntries;
  readonly routes: RequestedRoutes;
  readonly table: ForwardingTable;
  readonly classes: RequestedClasses;
  readonly diffServ: DiffServ;
  readonly trees: TreesSlot;
  reversePath(source: Address): UnicastRoute | undefined;
  line(interfaceIndex: number): Line;
  query(arrival: Arrival): void;
  readonly memberships: Memberships;
  readonly cells: CellServices | undefined;
  readonly circuits: CircuitsSlot;
  logEvent(event: AgentEvent): void;
  reportFault(place: string, error: unknown): void;
}

/** Stands in for one that could not be made. */
const NO_AGENT: Agent = { start: () => {}, tables: () => ({}) };

/** One agent and its ports. An exception in the agent is reported, and stops nothing else. */
export class AgentHost {
  readonly agent: Agent;
  readonly packetListeners = new Map<number, PacketListener>();
  readonly interceptedProtocols: number[] = [];
  readonly entryListeners: ((source: Address, group: Address) => void)[] = [];
  readonly queryListeners: ((arrival: Arrival) => void)[] = [];
  readonly lineListeners: (() => void)[] = [];
  readonly upcallListeners: ((upcall: Upcall) => void)[] = [];
  readonly interfaceListeners: ((changed: NetworkInterface) => void)[] = [];
  readonly routeListeners: (() => void)[] = [];
  readonly pduListeners: ((channel: Channel, pdu: Uint8Array) => void)[] = [];
  readonly portListeners: ((changed: AtmPort) => void)[] = [];
  private isStopped = false;

  constructor(
    readonly protocol: Protocol,
    settings: unknown,
    random: Random,
    private readonly services: NodeServices,
    base: Agent | undefined,
  ) {
    const agent = this.attempt('creation', () => {
      const created = protocol.createAgent(this.createPorts(random), settings, base);
      if (typeof created?.start === 'function') return created;
      throw new Error('createAgent must return an agent, with start and tables');
    });
    this.agent = agent ?? NO_AGENT;
    if (!agent) this.stop();
  }

  start(): void {
    this.guard('start', () => this.agent.start())();
  }

  call(call: AgentCall): void {
    this.guard(call.type, () => this.agent.call?.(call))();
  }

  waitingFor(): string | undefined {
    return this.attempt('waitingFor', () => this.agent.waitingFor?.());
  }

  neighbours(): readonly Address[] | undefined {
    return this.attempt('neighbours', () => this.agent.neighbours?.().slice());
  }

  tables(): ReturnType<Agent['tables']> {
    // What JSON cannot hold is the agent's fault here, and would be the run's when it is stored.
    const json = this.attempt('tables', () => JSON.stringify(this.agent.tables()));
    return JSON.parse(json ?? '{}');
  }

  /** The agent is never called again, and what it still sends goes nowhere. */
  stop(): void {
    this.isStopped = true;
    this.packetListeners.clear();
  }

  private createPorts(random: Random): NodePorts {
    const { node, timers, stack, entries, table, classes, line, memberships, logEvent } =
      this.services;
    const { cells, circuits, diffServ, trees, routes, reversePath } = this.services;
    const emit = (event: AgentEvent): void => {
      if (!this.isStopped) logEvent({ node: node.name, protocol: this.protocol.key, ...event });
    };
    const listen = (protocol: number, listener: PacketListener): void => {
      this.packetListeners.set(protocol, this.guard('packet', listener));
    };
    return {
      kind: node.kind,
      address: node.address,
      random,
      memberships,
      interfaces: {
        all: stack.interfaces,
        onChange: (listener) => this.interfaceListeners.push(this.guard('interface', listener)),
      },
      clock: {
        nowMs: timers.nowMs,
        timer: (name, onExpiry) => timers.timer(name, this.guard(`timer ${name}`, onExpiry)),
      },
      packets: {
        send: (packet) => {
          if (!this.isStopped) stack.send(packet);
        },
        listen,
        intercept: (protocol, listener) => {
          this.interceptedProtocols.push(protocol);
          listen(protocol, listener);
        },
      },
      routes: {
        lookup: (destination) => stack.route(destination),
        reversePath,
        install: (learnt) => routes.install(learnt),
        onChange: (listener) => this.routeListeners.push(this.guard('route change', listener)),
      },
      forwarding: {
        set: (entry) => entries.set(entry),
        remove: (source, group) => entries.remove(source, group),
        lookup: (source, group) => entries.get(source, group),
        onChange: (listener) => this.entryListeners.push(this.guard('entry change', listener)),
        packetCount: (source, group) => table.packetCount(source, group),
        transmit: (packet, outgoing) => stack.transmit(packet, outgoing),
        onUpcall: (listener) => this.upcallListeners.push(this.guard('upcall', listener)),
        query: this.services.query,
        onQuery: (listener) => this.queryListeners.push(this.guard('query', listener)),
      },
      trafficControl: {
        line,
        onChange: (listener) => this.lineListeners.push(this.guard('line change', listener)),
        set: (name, trafficClass) => classes.set(`${this.protocol.key} ${name}`, trafficClass),
        remove: (name) => classes.remove(`${this.protocol.key} ${name}`),
      },
      cells: cells && {
        ...cells,
        listen: (listener) => this.pduListeners.push(this.guard('PDU', listener)),
        onChange: (listener) => this.portListeners.push(this.guard('port', listener)),
      },
      circuits,
      diffServ,
      trees,
      events: {
        emit,
        dropped: (packet, interfaceIndex, reason, detail) => {
          const from = formatAddress(packet.source);
          const name = stack.interfaces[interfaceIndex]?.name;
          emit({ type: 'dropped', reason, detail, from, interface: name });
        },
      },
    };
  }

  private attempt<Result>(occasion: string, ask: () => Result): Result | undefined {
    try {
      return ask();
    } catch (error) {
      this.services.reportFault(`${this.protocol.key}, on ${occasion}`, error);
      return undefined;
    }
  }

  private guard<Arguments extends unknown[]>(
    occasion: string,
    listener: (...values: Arguments) => void,
  ): (...values: Arguments) => void {
    return (...values) => {
      if (this.isStopped) return;
      try {
        listener(...values);
      } catch (error) {
        this.services.reportFault(`${this.protocol.key}, on ${occasion}`, error);
      }
    };
  }
}
