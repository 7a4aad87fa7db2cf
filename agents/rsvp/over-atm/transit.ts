/** A router that a shortcut passes by sends a flow's Path messages on, and keeps nothing (2.2, 3.2). */
import { isMulticast } from '../../core/address.js';
import type { Ipv4Packet } from '../../core/ipv4.js';
import type { Path, PathTear } from '../messages.js';
import type { RsvpNode } from '../node.js';
import type { Branch } from '../path-sender.js';

export function isShortcut(node: RsvpNode, message: Path | PathTear, incoming: number): boolean {
  return message.atmRoot?.setUpBy === 'root' && node.isAtmInterface(incoming);
}

/** Sends it on where the flow stays in the cloud. Gives whether the flow also leaves the cloud here. */
export function passOn(
  node: RsvpNode,
  message: Path | PathTear,
  packet: Ipv4Packet,
  incoming: number,
): boolean {
  if (node.ports.kind === 'host') return true;
  const branches = branchesOf(node, packet, incoming);
  const onward = branches.filter(({ interfaceIndex }) => node.isAtmInterface(interfaceIndex));
  // A router that lacks RSVP has lowered only the IP header's TTL, and that must still show.
  const way = { source: packet.source, destination: packet.destination, ttl: packet.ttl - 1 };
  for (const branch of way.ttl > 0 ? onward : []) {
    node.send({ ...message, sendTtl: message.sendTtl - 1 }, { ...branch, ...way });
  }
  return onward.length < branches.length;
}

function branchesOf(
  { ports }: RsvpNode,
  { source, destination }: Ipv4Packet,
  incoming: number,
): Branch[] {
  if (isMulticast(destination)) {
    const entry = ports.forwarding.lookup(source, destination);
    const outgoing = entry?.incoming === incoming ? entry.outgoing : [];
    return outgoing.map((interfaceIndex) => ({ interfaceIndex }));
  }
  const route = ports.routes.lookup(destination);
  return route ? [{ interfaceIndex: route.interfaceIndex, nextHop: route.nextHop }] : [];
}
