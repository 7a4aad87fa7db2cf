/** PATH, PTEAR and PERR MESSAGE ARRIVES (RFC 2209 2). */
import { isMulticast } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import { describeError, describeSender } from './describe.js';
import { type Path, type PathErr, type PathTear, senderKey, sessionKey } from './messages.js';
import { neighbourOn, type RsvpNode, UNICAST_TTL } from './node.js';
import { withCloudDelay } from './over-atm/mapping.js';
import { isShortcut, passOn } from './over-atm/transit.js';
import { type PathState, Sender } from './sender.js';
import type { Session } from './session.js';

/** `openSession` makes the session if there is none, so only a node that keeps state calls it. */
export function receivePath(
  node: RsvpNode,
  openSession: () => Session,
  message: Path,
  packet: Ipv4Packet,
  interfaceIndex: number,
): void {
  const { ports, cloud } = node;
  if (ports.kind === 'router' && isMulticast(packet.destination)) {
    const source = message.sender.address;
    ports.forwarding.query({ source, group: packet.destination, interfaceIndex });
  }
  if (isShortcut(node, message, interfaceIndex) && !passOn(node, message, packet, interfaceIndex))
    return;

  const { hop, tspec, allowsFilters, carried, atmRoot: root } = message;
  // RFC 2205 3.8: a router that lacks RSVP lowers only the IP header's TTL.
  const hasGap = packet.ttl !== message.sendTtl;
  const adspec = message.adspec && {
    ...message.adspec,
    isBroken: message.adspec.isBroken || hasGap,
  };
  const previousHop = neighbourOn(interfaceIndex, hop);
  const state = { previousHop, tspec, adspec, allowsFilters, carried, ttl: packet.ttl - 1 };
  if (!cloud || !root || !node.isAtmInterface(interfaceIndex)) {
    acceptPath(openSession(), message, state);
    return;
  }
  const flowKey = `${sessionKey(message.session)} ${senderKey(message.sender)}`;
  cloud.withDelayFrom(root.address, flowKey, (delayMs) =>
    acceptPath(openSession(), message, {
      ...state,
      adspec: adspec && withCloudDelay(adspec, delayMs),
      crossing: { root, adspec, delayMs },
    }),
  );
}

function acceptPath(
  session: Session,
  { sender: id, hop, refreshMs }: Path,
  state: PathState,
): void {
  storePath(session, id, state, session.node.lifetimeMs(refreshMs));
  const sender = session.senders.get(senderKey(id));
  if (sender) session.crossings?.egressOf(sender)?.pathArrived();
  const upstream = session.upstreamAt(hop);
  if (upstream?.awaitsPath) upstream.refresh();
}

/** An application's state has no lifetime. */
export function storePath(
  session: Session,
  id: Path['sender'],
  state: PathState,
  lifetimeMs?: number,
): void {
  const sender = session.senders.get(senderKey(id)) ?? new Sender(session, id, state);
  session.senders.set(senderKey(id), sender);
  if (sender.store(state, lifetimeMs)) session.update();
}

export function receivePathTear(session: Session, message: PathTear, interfaceIndex: number): void {
  const sender = session.senders.get(senderKey(message.sender));
  if (!sender) return;
  // Another router has left this LAN to us, and has just torn the state of the nodes on it.
  if (sender.downstream.uses(interfaceIndex)) sender.downstream.refresh();
  if (sender.stateOn(interfaceIndex)?.previousHop?.address !== message.hop.address) return;
  sender.remove('torn-down', interfaceIndex, message.carried);
}

export function receivePathErr(session: Session, message: PathErr): void {
  const sender = message.sender && session.senders.get(senderKey(message.sender));
  if (!sender) return;
  const { previousHop } = sender.current;
  if (previousHop) {
    session.node.send({ ...message, sendTtl: UNICAST_TTL }, { destination: previousHop.address });
  } else {
    session.emit('path-refused', { ...describeSender(sender.id), ...describeError(message.error) });
  }
}
