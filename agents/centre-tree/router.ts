/** What every part of a router needs: its ports and settings, and the ways to send. */

import { type Address, networkOf } from '../core/address.js';
import { MAX_TTL } from '../core/ipv4.js';
import type { NetworkInterface, NodePorts, Timer } from '../core/ports.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import { CENTRE_TREE_PROTOCOL, encodeMessage, type Message, sendOnLink } from './messages.js';
import { holdTimeSeconds, type SelectionSettings } from './settings.js';
import { SoftMap } from './soft-map.js';

export class Router {
  readonly id: Address;
  readonly holdTimeSeconds: number;
  private readonly byLink: ReadonlyMap<Address, NetworkInterface>;
  private readonly toSelf: Message[] = [];
  private readonly loopback: Timer;

  constructor(
    readonly ports: NodePorts,
    readonly settings: SelectionSettings,
    deliver: (message: Message) => void,
  ) {
    this.id = ports.address;
    this.holdTimeSeconds = holdTimeSeconds(settings.refreshMs);
    this.byLink = new Map(ports.interfaces.all.map((iface) => [linkOf(iface), iface]));
    this.loopback = this.timer('loopback', () => {
      for (const message of this.toSelf.splice(0)) deliver(message);
    });
  }

  timer(name: string, onExpiry: () => void): Timer {
    return this.ports.clock.timer(name, onExpiry);
  }

  softMap<Key, Value>(name: string, onExpiry: () => void): SoftMap<Key, Value> {
    return new SoftMap(this.ports.clock, name, onExpiry);
  }

  interfaceOn(link: Address | undefined): NetworkInterface | undefined {
    return link === undefined ? undefined : this.byLink.get(link);
  }

  /** The interface whose subnet holds the host. */
  interfaceOf(host: Address): NetworkInterface | undefined {
    return this.ports.interfaces.all.find(
      (iface) => networkOf(host, iface.prefixLength) === linkOf(iface),
    );
  }

  sendOn(link: Address, message: Message): void {
    const iface = this.byLink.get(link);
    if (iface) sendOnLink(this.ports.packets, iface.index, message);
  }

  /** By the unicast routes, for a message whose path does not matter. It may be to this router. */
  sendTo(destination: Address, message: Message): void {
    if (destination === this.id) {
      this.toSelf.push(message);
      this.loopback.start(0);
      return;
    }
    this.ports.packets.send({
      source: this.id,
      destination,
      protocol: CENTRE_TREE_PROTOCOL,
      ttl: MAX_TTL,
      tos: CONTROL_TOS,
      payload: encodeMessage(message),
    });
  }
}

/** Messages name a link by its subnet's address. */
export function linkOf({ address, prefixLength }: NetworkInterface): Address {
  return networkOf(address, prefixLength);
}
