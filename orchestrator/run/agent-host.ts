import { type Address, formatAddress } from '../../agents/core/address.js';
import type { Memberships } from '../../agents/core/memberships.js';
import type {
  AgentEvent,
  NetworkInterface,
  NodeKind,
  NodePorts,
  PacketListener,
  Upcall,
} from '../../agents/core/ports.js';
import type { Agent, Protocol } from '../../agents/core/protocol.js';
import type { Random } from '../../agents/core/random.js';
import type { ForwardingTable } from '../engines/engine.js';
import type { TimerQueue } from '../engines/timer-queue.js';
import type { NodeStack } from './node-stack.js';
import type { RequestedEntries } from './requested-entries.js';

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
  readonly table: ForwardingTable;
  readonly memberships: Memberships;
  logEvent(event: AgentEvent): void;
  reportFault(place: string, error: unknown): void;
}

/** One agent and its ports. An exception in the agent is reported, and stops nothing else. */
export class AgentHost {
  readonly agent: Agent;
  readonly packetListeners = new Map<number, PacketListener>();
  readonly upcallListeners: ((upcall: Upcall) => void)[] = [];
  readonly interfaceListeners: ((changed: NetworkInterface) => void)[] = [];
  readonly routeListeners: (() => void)[] = [];
  private isStopped = false;

  constructor(
    readonly protocol: Protocol,
    settings: unknown,
    random: Random,
    private readonly services: NodeServices,
  ) {
    this.agent = protocol.createAgent(this.createPorts(random), settings);
  }

  start(): void {
    this.guard('start', () => this.agent.start())();
  }

  /** The agent is never called again, and what it still sends goes nowhere. */
  stop(): void {
    this.isStopped = true;
    this.packetListeners.clear();
  }

  private createPorts(random: Random): NodePorts {
    const { node, timers, stack, entries, table, memberships, logEvent } = this.services;
    const emit = (event: AgentEvent): void => {
      if (!this.isStopped) logEvent({ node: node.name, protocol: this.protocol.key, ...event });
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
        listen: (protocol, listener) =>
          this.packetListeners.set(protocol, this.guard('packet', listener)),
      },
      routes: {
        lookup: (destination) => stack.route(destination),
        onChange: (listener) => this.routeListeners.push(this.guard('route change', listener)),
      },
      forwarding: {
        set: (entry) => entries.set(entry),
        remove: (source, group) => entries.remove(source, group),
        packetCount: (source, group) => table.packetCount(source, group),
        transmit: (packet, outgoing) => stack.transmit(packet, outgoing),
        onUpcall: (listener) => this.upcallListeners.push(this.guard('upcall', listener)),
      },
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
