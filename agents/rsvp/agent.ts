/** Wires a node's ports to its sessions, and makes the checks of MESSAGE ARRIVES (RFC 2209 2). */
import { type Address, formatAddress, isMulticast } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject, NetworkInterface, NodePorts } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import type { Endpoint } from '../core/traffic-control.js';
import { SENDERS_ADSPEC } from './advertising.js';
import type { RsvpCall } from './calls.js';
import { nameOf, type Reason, reasonFor } from './errors.js';
import { rounded } from './flowspec.js';
import { decodeRsvp } from './formats/decode.js';
import {
  type Objectionable,
  RSVP_PROTOCOL,
  type RsvpMessage,
  type SessionId,
  senderKey,
  sessionKey,
} from './messages.js';
import { RsvpNode, UNICAST_TTL } from './node.js';
import { Cloud } from './over-atm/cloud.js';
import { isShortcut, passOn } from './over-atm/transit.js';
import { receivePath, receivePathErr, receivePathTear, storePath } from './receive-path.js';
import { receiveResv, receiveResvErr, receiveResvTear } from './receive-resv.js';
import type { Sender } from './sender.js';
import { Session } from './session.js';
import type { RsvpSettings } from './settings.js';
import { rsvpTables } from './tables.js';

interface Drop {
  readonly reason: string;
  readonly detail?: string;
}

export class RsvpAgent implements Agent {
  private readonly node: RsvpNode;
  /** By `sessionKey`. */
  private readonly sessions = new Map<string, Session>();

  constructor(ports: NodePorts, settings: RsvpSettings) {
    const circuits = ports.circuits.service;
    const cloud = circuits && new Cloud(circuits, this.sessions, ports.random.uint32());
    this.node = new RsvpNode(ports, settings, cloud);
    ports.packets.intercept(RSVP_PROTOCOL, (packet, interfaceIndex) => {
      const drop = this.receivePacket(packet, interfaceIndex);
      if (drop) ports.events.dropped(packet, interfaceIndex, drop.reason, drop.detail);
    });
    ports.routes.onChange(() => this.reroute());
    ports.forwarding.onChange((source, group) => this.reroute({ source, group }));
    ports.interfaces.onChange((changed) => this.interfaceChanged(changed));
    if (cloud) ports.memberships.onChange(() => this.reroute());
    ports.trafficControl.onChange(() => this.linesChanged());
  }

  start(): void {
    // Nothing is sent until an application calls or a message comes.
  }

  call(call: RsvpCall): void {
    const session = this.session(call.session);
    if (call.type === 'advertise') {
      const { sender, ttl, allowsFilters } = call;
      const state = { tspec: rounded(call.tspec), adspec: SENDERS_ADSPEC, allowsFilters, ttl };
      storePath(session, sender, { previousHop: undefined, carried: [], ...state });
    }
    if (call.type === 'withdraw') session.senders.get(senderKey(call.sender))?.remove('withdrawn');
    if (call.type === 'reserve') session.receiver.reserve(call);
    if (call.type === 'set-filter') session.receiver.setFilter(call.filter);
    if (call.type === 'release') session.receiver.release(call.filter);
    session.update();
  }

  tables(): Record<string, JsonObject[]> {
    return rsvpTables([...this.sessions.values()]);
  }

  private receivePacket(packet: Ipv4Packet, interfaceIndex: number): Drop | undefined {
    const decoded = decodeRsvp(packet.payload);
    if (!decoded.ok) return decoded;
    const message = decoded.value;
    const type = message.type === 'objectionable' ? message.claimedType : message.type;
    if (type === 'path' || type === 'path-tear') {
      if (packet.destination !== message.session.destination) return wrongDestination(packet);
    } else if (!this.node.isOwnAddress(packet.destination)) {
      return this.forward(packet);
    }
    if (message.type === 'objectionable') {
      return this.reject(message, message.reason, packet, interfaceIndex);
    }
    // RFC 2205 3.2.
    if (message.session.port === 0 && sendersIn(message).some(({ port }) => port !== 0)) {
      return { reason: 'bad-source-port', detail: 'a sender has a port, and its session none' };
    }
    const conflict = this.portConflict(message);
    if (conflict) return this.reject(message, conflict, packet, interfaceIndex);
    return this.dispatch(message, packet, interfaceIndex);
  }

  private dispatch(
    message: RsvpMessage,
    packet: Ipv4Packet,
    interfaceIndex: number,
  ): Drop | undefined {
    if (message.type === 'path') {
      if (this.node.isOwnAddress(message.sender.address)) return { reason: 'own-path' };
      receivePath(this.node, () => this.session(message.session), message, packet, interfaceIndex);
      return undefined;
    }
    const known = this.sessions.get(sessionKey(message.session));
    if (message.type === 'path-tear' && isShortcut(this.node, message, interfaceIndex)) {
      if (!passOn(this.node, message, packet, interfaceIndex) && !known) return undefined;
    }
    if (message.type === 'resv' || message.type === 'resv-tear') {
      const nextHop = this.node.nextHopOf(message.hop, packet.destination);
      if (!nextHop) return { reason: 'bad-handle', detail: `${message.hop.logicalInterface}` };
      // With no state, a session that is not kept does the refusing.
      const session = known ?? new Session(this.node, message.session, () => {});
      if (message.type === 'resv') receiveResv(session, message, nextHop);
      else receiveResvTear(session, message, nextHop);
      return undefined;
    }
    if (!known) return { reason: 'no-session', detail: message.type };
    if (message.type === 'path-tear') receivePathTear(known, message, interfaceIndex);
    if (message.type === 'path-err') receivePathErr(known, message);
    if (message.type === 'resv-err') receiveResvErr(known, message);
    if (message.type !== 'resv-conf') return undefined;
    if (message.confirm !== packet.destination) return wrongDestination(packet);
    for (const each of message.descriptors) known.receiver.confirmed(each, message.error);
    return undefined;
  }

  /** RFC 2205 2.9: a message for another node goes on as IP would take it. */
  private forward(packet: Ipv4Packet): Drop | undefined {
    if (isMulticast(packet.destination)) return wrongDestination(packet);
    if (packet.ttl <= 1) return { reason: 'ttl-expired' };
    this.node.ports.packets.send({ ...packet, ttl: packet.ttl - 1 });
    return undefined;
  }

  /** RFC 2205 3.2, rules 1 and 3: ports are all zero, or none is. */
  private portConflict(message: RsvpMessage): Reason | undefined {
    if (message.type !== 'path' && message.type !== 'resv') return undefined;
    const { destination, protocol, port } = message.session;
    const known = this.sessions.get(sessionKey(message.session));
    const isRival = ({ id }: Session): boolean =>
      id.destination === destination && id.protocol === protocol && !id.port !== !port;
    if (!known && [...this.sessions.values()].some(isRival)) {
      return reasonFor('conflicting-destination-ports');
    }
    if (message.type !== 'path') return undefined;
    const { sender } = message;
    const isTwin = ({ id }: Sender): boolean =>
      id.address === sender.address && !id.port !== !sender.port;
    const hasTwin = [...(known?.senders.values() ?? [])].some(isTwin);
    return hasTwin ? reasonFor('conflicting-sender-ports') : undefined;
  }

  /** Refuses a whole message. Only a Path or a Resv is answered. */
  private reject(
    message: RsvpMessage | Objectionable,
    reason: Reason,
    packet: Ipv4Packet,
    interfaceIndex: number,
  ): Drop {
    const { node } = this;
    const drop = { reason: nameOf(reason) };
    if (message.type !== 'path' && message.type !== 'resv' && message.type !== 'objectionable') {
      return drop;
    }
    if (!message.hop) return drop;
    const type = message.type === 'objectionable' ? message.claimedType : message.type;
    const common = { sendTtl: UNICAST_TTL, session: message.session, carried: [] };
    const way = { destination: message.hop.address };
    const errorAt = (at: Address) => ({ ...reason, node: at, inPlace: false });
    if (type === 'path' && 'sender' in message) {
      const error = errorAt(node.interfaceAt(interfaceIndex).address);
      const { sender, tspec } = message;
      node.send({ type: 'path-err', ...common, error, sender, tspec }, way);
    }
    if (type === 'resv' && 'optionVector' in message && message.optionVector !== undefined) {
      const outgoing = node.nextHopOf(message.hop, packet.destination)?.interfaceIndex;
      const hop = node.hopOn(outgoing ?? interfaceIndex);
      const { optionVector } = message;
      const error = errorAt(hop.address);
      node.send({ type: 'resv-err', ...common, hop, error, optionVector, descriptors: [] }, way);
    }
    return drop;
  }

  private session(id: SessionId): Session {
    const key = sessionKey(id);
    const known = this.sessions.get(key);
    if (known) return known;
    const session: Session = new Session(this.node, id, () => this.forget(session));
    this.sessions.set(key, session);
    return session;
  }

  private forget(session: Session): void {
    const key = sessionKey(session.id);
    if (this.sessions.get(key) === session) this.sessions.delete(key);
  }

  private *senders(): Generator<Sender> {
    for (const session of this.sessions.values()) yield* session.senders.values();
  }

  /** ROUTE CHANGE NOTIFICATION (RFC 2209 2), for one multicast route or for all routes. */
  private reroute(route?: { readonly source: Address; readonly group: Address }): void {
    const concerned: Sender[] = [];
    for (const { id, senders } of this.sessions.values()) {
      if (route && id.destination !== route.group) continue;
      for (const sender of senders.values()) {
        if (!route || sender.id.address === route.source) concerned.push(sender);
      }
    }
    for (const sender of concerned) sender.reroute();
    for (const session of new Set(concerned.map((sender) => sender.session))) session.update();
  }

  private interfaceChanged({ index, up }: NetworkInterface): void {
    if (up) return;
    for (const sender of this.senders()) sender.interfaceDown(index);
    for (const { upstreams } of this.sessions.values()) {
      for (const each of upstreams.values()) each.awaitsPath ||= each.hop.interfaceIndex === index;
    }
  }

  /** Receivers hear of new rates and delays at once, and what was refused may now fit. */
  private linesChanged(): void {
    for (const sender of this.senders()) sender.downstream.refresh();
    for (const session of this.sessions.values()) session.update();
  }
}

function sendersIn(message: RsvpMessage): readonly Endpoint[] {
  if ('descriptors' in message) return message.descriptors.flatMap(({ filter }) => filter);
  return message.sender ? [message.sender] : [];
}

function wrongDestination({ destination }: Ipv4Packet): Drop {
  return { reason: 'wrong-destination', detail: `sent to ${formatAddress(destination)}` };
}
