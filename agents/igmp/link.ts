import { type Address, address } from '../core/address.js';
import { IPV4_HEADER_BYTES, type Ipv4Packet, ROUTER_ALERT_BYTES } from '../core/ipv4.js';
import type { NetworkInterface, NodePorts, Timer } from '../core/ports.js';
import type { SourceFilter } from '../core/source-filter.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import type { IgmpEvent, InterfaceEvent } from './events.js';
import {
  ALL_GROUPS,
  encodeMessage,
  type GroupRecord,
  IGMP_PROTOCOL,
  type Message,
} from './messages.js';
import { packRecords, splitQuery } from './packing.js';
import type { IgmpSettings } from './settings.js';

export const ALL_SYSTEMS: Address = address('224.0.0.1');
export const ALL_ROUTERS: Address = address('224.0.0.2');
export const ALL_V3_ROUTERS: Address = address('224.0.0.22');

/** Why a well-formed message, or one record of it, was ignored. */
export type DropReason = 'no-router-alert' | 'wrong-destination' | 'source-specific-group';

/** The node's ports, narrowed to one interface: all that a state machine can touch. */
export class Link {
  constructor(
    private readonly ports: NodePorts<IgmpEvent>,
    readonly own: NetworkInterface,
    readonly settings: IgmpSettings,
  ) {}

  nowMs(): number {
    return this.ports.clock.nowMs();
  }

  timer(name: string, onExpiry: () => void): Timer {
    return this.ports.clock.timer(`IGMP ${name} on ${this.own.name}`, onExpiry);
  }

  /** Uniform in (0, `maxMs`]. */
  randomDelayMs(maxMs: number): number {
    return maxMs - this.ports.random.between(0, maxMs);
  }

  membership(group: Address): SourceFilter {
    return this.ports.memberships.get(this.own.index, group);
  }

  setMembership(group: Address, filter: SourceFilter): void {
    this.ports.memberships.set(this.own.index, group, filter);
  }

  /** Sends it as several queries if its sources outgrow the MTU. */
  send(message: Message): void {
    const isSourceQuery = message.type === 'query' && message.version === 3;
    for (const part of isSourceQuery ? splitQuery(message, this.roomBytes) : [message]) {
      // RFC 9776 4.
      this.ports.packets.send({
        interfaceIndex: this.own.index,
        destination: destinationOf(part),
        protocol: IGMP_PROTOCOL,
        ttl: 1,
        tos: CONTROL_TOS,
        routerAlert: true,
        payload: encodeMessage(part),
      });
    }
  }

  /** Sends as many version 3 reports as the records need: none for none. */
  report(records: readonly GroupRecord[]): void {
    for (const packed of packRecords(records, this.roomBytes)) {
      this.send({ type: 'report', version: 3, records: packed });
    }
  }

  emit(event: InterfaceEvent): void {
    this.ports.events.emit(Object.assign({}, event, { interface: this.own.name }));
  }

  drop(packet: Ipv4Packet, reason: DropReason, detail: string): void {
    this.ports.events.dropped(packet, this.own.index, reason, detail);
  }

  private get roomBytes(): number {
    return this.own.mtu - IPV4_HEADER_BYTES - ROUTER_ALERT_BYTES;
  }
}

/** RFC 2236 9; RFC 9776 4.1.12 and 4.2.15. */
function destinationOf(message: Message): Address {
  switch (message.type) {
    case 'query':
      return message.group === ALL_GROUPS ? ALL_SYSTEMS : message.group;
    case 'report':
      return message.version === 3 ? ALL_V3_ROUTERS : message.group;
    case 'leave':
      return ALL_ROUTERS;
  }
}
