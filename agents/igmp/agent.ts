/** Wires one node's ports to the host's or the router's machines on each interface. */
import type { Ipv4Packet } from '../core/ipv4.js';
import type { Membership } from '../core/memberships.js';
import type { JsonObject, NetworkInterface, NodePorts } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import { isDvmrp } from '../dvmrp/messages.js';
import type { IgmpEvent } from './events.js';
import { HostInterface } from './host-interface.js';
import { ALL_ROUTERS, ALL_V3_ROUTERS, Link } from './link.js';
import { decodeMessage, IGMP_PROTOCOL, type Message } from './messages.js';
import { RouterInterface } from './router-interface.js';
import type { IgmpSettings } from './settings.js';

/** What a host and a router each do on one interface. */
interface Role {
  up(): void;
  down(): void;
  receive(message: Message, packet: Ipv4Packet): void;
  querierRow(): JsonObject;
  groupRows(): JsonObject[];
}

export function createAgent(ports: NodePorts<IgmpEvent>, settings: IgmpSettings): Agent {
  const isHost = ports.kind === 'host';
  const links = ports.interfaces.all.map((own) => new Link(ports, own, settings));
  const roles = isHost ? hostRoles(ports, links) : links.map((link) => new RouterInterface(link));
  const running = new Set<number>();
  let isStarted = false;

  function followInterface({ index, up }: NetworkInterface): void {
    if (!isStarted || up === running.has(index)) return;
    if (up) {
      running.add(index);
      roles[index]?.up();
    } else {
      running.delete(index);
      roles[index]?.down();
    }
  }

  function receive(packet: Ipv4Packet, index: number): void {
    const isForRouters = [ALL_ROUTERS, ALL_V3_ROUTERS].includes(packet.destination);
    if (!running.has(index) || (isHost && isForRouters) || isDvmrp(packet.payload)) return;
    const decoded = decodeMessage(packet.payload, settings.version);
    if (decoded.ok) roles[index]?.receive(decoded.value, packet);
    else ports.events.dropped(packet, index, decoded.reason, decoded.detail);
  }

  ports.interfaces.onChange(followInterface);
  ports.packets.listen(IGMP_PROTOCOL, receive);

  return {
    start(): void {
      isStarted = true;
      for (const own of ports.interfaces.all) followInterface(own);
    },
    tables: () => ({
      queriers: roles.map((role) => role.querierRow()),
      groups: roles.flatMap((role) => role.groupRows()),
    }),
    ...(isHost && settings.stack === 'linux' && { hostStack: { igmpVersion: settings.version } }),
  };
}

function hostRoles(ports: NodePorts<IgmpEvent>, links: readonly Link[]): Role[] {
  const hosts = links.map((link) => new HostInterface(link));
  const follow = ({ interfaceIndex, group, filter }: Membership): void =>
    hosts[interfaceIndex]?.setMembership(group, filter);
  for (const membership of ports.memberships.all()) follow(membership);
  ports.memberships.onChange(follow);
  return hosts;
}
