import type { Address } from '../core/address.js';
import { MAX_TTL } from '../core/ipv4.js';
import type { NetworkInterface, NodePorts, OutgoingPacket } from '../core/ports.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import type { Exit } from './advertising.js';
import { encodeRsvp } from './formats/encode.js';
import { type Hop, RSVP_PROTOCOL, type RsvpMessage } from './messages.js';
import type { Cloud } from './over-atm/cloud.js';
import type { RsvpSettings } from './settings.js';

/** For the messages that go to a neighbour, who may be beyond routers that lack RSVP. */
export const UNICAST_TTL: number = MAX_TTL;

/** RFC 2205 3.3. */
const WITH_ROUTER_ALERT: readonly RsvpMessage['type'][] = ['path', 'path-tear', 'resv-conf'];

/** Where a message came from, or must go. */
export interface Neighbour extends Hop {
  readonly interfaceIndex: number;
}

export function neighbourOn(interfaceIndex: number, { address, logicalInterface }: Hop): Neighbour {
  return { address, logicalInterface, interfaceIndex };
}

/** What the sessions of one node share: its ports, its timing, and the capacity of its links. */
export class RsvpNode {
  private readonly reservedBytesPerSecond = new Map<number, number>();

  constructor(
    readonly ports: NodePorts,
    readonly settings: RsvpSettings,
    /** Absent on a node with no ATM link. */
    readonly cloud: Cloud | undefined,
  ) {}

  isAtmInterface(index: number): boolean {
    return this.cloud?.circuits.isAtmInterface(index) ?? false;
  }

  interfaceAt(index: number): NetworkInterface {
    const found = this.ports.interfaces.all[index];
    if (!found) throw new RangeError(`the node has no interface ${index}`);
    return found;
  }

  isOwnAddress(address: Address): boolean {
    const { ports } = this;
    return address === ports.address || ports.interfaces.all.some((own) => own.address === address);
  }

  /** A handle of zero would mean that there is none. */
  hopOn(interfaceIndex: number): Hop {
    const { address } = this.interfaceAt(interfaceIndex);
    return { address, logicalInterface: interfaceIndex + 1 };
  }

  /** RFC 2205 2.9: the handle names the outgoing interface, whichever one a Resv arrives by. */
  nextHopOf(hop: Hop, sentTo: Address): Neighbour | undefined {
    const { all } = this.ports.interfaces;
    const outgoing = all[hop.logicalInterface - 1] ?? all.find((own) => own.address === sentTo);
    return outgoing && neighbourOn(outgoing.index, hop);
  }

  exit(interfaceIndex: number): Exit {
    const line = this.ports.trafficControl.line(interfaceIndex);
    const { bitsPerSecond, minDelayMs, maxDelayMs } = line;
    const { reservableRatio = this.settings.reservableRatio } = line;
    const share = reservableRatio === 0 ? 0 : ((bitsPerSecond ?? Infinity) * reservableRatio) / 8;
    // Rounding keeps 70% of a rate from falling just short of itself.
    const reservableBytesPerSecond = Math.round(share);
    const { mtu } = this.interfaceAt(interfaceIndex);
    return {
      bitsPerSecond,
      reservableRatio,
      minDelayMs,
      maxDelayMs,
      mtu,
      reservableBytesPerSecond,
    };
  }

  /** Below zero when a link has been slowed under its reservations. */
  unreservedBytesPerSecond(interfaceIndex: number): number {
    const reserved = this.reservedBytesPerSecond.get(interfaceIndex) ?? 0;
    return this.exit(interfaceIndex).reservableBytesPerSecond - reserved;
  }

  /** A negative amount gives capacity back. */
  book(interfaceIndex: number, bytesPerSecond: number): void {
    const reserved = this.reservedBytesPerSecond.get(interfaceIndex) ?? 0;
    this.reservedBytesPerSecond.set(interfaceIndex, reserved + bytesPerSecond);
  }

  /** RFC 2205 3.7, 1. */
  jittered(periodMs: number): number {
    return this.ports.random.between(0.5, 1.5) * periodMs;
  }

  /** RFC 2205 3.7, 2. */
  lifetimeMs(neighboursRefreshMs: number): number {
    return (this.settings.lifetimeFactor + 0.5) * 1.5 * neighboursRefreshMs;
  }

  send(
    message: RsvpMessage,
    way: Pick<OutgoingPacket, 'source' | 'destination' | 'interfaceIndex' | 'nextHop'> & {
      readonly ttl?: number;
    },
  ): void {
    this.ports.packets.send({
      source: way.source,
      destination: way.destination,
      interfaceIndex: way.interfaceIndex,
      nextHop: way.nextHop,
      ttl: way.ttl ?? message.sendTtl,
      protocol: RSVP_PROTOCOL,
      tos: CONTROL_TOS,
      routerAlert: WITH_ROUTER_ALERT.includes(message.type),
      payload: encodeRsvp(message),
    });
  }
}
