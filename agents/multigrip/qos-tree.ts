/**
 * One level of QoS on one tree: (*,G,QoS), or (S,G,QoS). A Join goes up to the first router whose
 * tree has QoS, a probe comes down the interfaces that wait for one, and a Confirm goes up again (5.2).
 *
 * A router that needs QoS for what it already serves, after a switchover or a change of route, takes
 * the part of the designated router: it joins, waits for the probe, and confirms.
 */
import { type Address, formatAddress } from '../core/address.js';
import { tosOf } from '../core/diffserv.js';
import { type Ipv4Packet, MAX_TTL } from '../core/ipv4.js';
import type { JsonObject, Timer } from '../core/ports.js';
import type { TreeNeighbour, TreeView } from '../core/trees.js';
import { Downstream } from './downstream.js';
import { encodeMessage, type Message, PIM_PROTOCOL, sendOnLink } from './messages.js';
import type { Router } from './router.js';
import { holdTimeSeconds } from './settings.js';

export interface TreeId {
  readonly group: Address;
  /** Absent for the shared tree. */
  readonly source: Address | undefined;
  readonly level: number;
}

type Way = ReturnType<TreeView['upstreamOf']>;

export class QosTree {
  /** Its last attempt failed, and none has succeeded since. */
  wasRefused = false;
  private readonly downstream = new Map<number, Downstream>();
  private way: Way;
  private isConfirmed = false;
  /** It is admitted, or was so before the route changed. */
  private hasServed = false;
  private readonly probeTimer: Timer;
  private readonly retryTimer: Timer;
  private readonly joinTimer: Timer;

  constructor(
    readonly router: Router,
    readonly id: TreeId,
  ) {
    this.way = router.view.upstreamOf(id.group, id.source);
    this.probeTimer = this.timer('probe timeout', () => this.refuse('probe-timeout'));
    this.retryTimer = this.timer('retry', () => {});
    this.joinTimer = this.timer('QoS Join', () => this.sendJoin());
  }

  /** Its packets come with QoS, so this is the branching router for whoever joins. */
  get isAdmitted(): boolean {
    if (this.way === 'root' || this.isConfirmed) return true;
    const { shared } = this;
    return shared?.isConfirmed === true && isSameWay(shared.way, this.way);
  }

  /** Some interface is marked for it. */
  get isInUse(): boolean {
    return this.markedInterfaces().length > 0;
  }

  get isEmpty(): boolean {
    return this.downstream.size === 0 && !this.isWanted;
  }

  markedInterfaces(): number[] {
    const members = this.hasServed ? this.router.members.on(this.id) : [];
    const routers = [...this.downstream.values()].filter(({ hasQos }) => hasQos);
    return [...new Set([...routers, ...members].map(({ interfaceIndex }) => interfaceIndex))];
  }

  receive(message: Required<Message>, packet: Ipv4Packet, interfaceIndex: number): void {
    this.followRoute();
    const { type, upstreamNeighbour } = message;
    const neighbour =
      this.neighbour?.interfaceIndex === interfaceIndex ? this.neighbour : undefined;
    const isForMe = upstreamNeighbour === this.router.ports.interfaces.all[interfaceIndex]?.address;
    const machine = this.downstream.get(interfaceIndex);
    if (type === 'join' && isForMe) this.receiveJoin(message, interfaceIndex);
    if (type === 'confirm' && isForMe) this.receiveConfirm(message, interfaceIndex);
    if (type === 'prune' && isForMe) machine?.prune();
    if (type === 'prune' && upstreamNeighbour === neighbour?.address && this.isConfirmed)
      this.sendJoin();
    if (type === 'probe' && neighbour) this.receiveProbe(packet);
    if (type === 'revoke' && packet.source === neighbour?.address && this.isConfirmed)
      this.refuse('revoked');
  }

  update(): void {
    for (const [index, machine] of this.downstream) {
      machine.followRouting();
      if (machine.isEmpty) this.downstream.delete(index);
    }
    this.followRoute();
    if (!this.isWanted) {
      const awaitsConfirm = [...this.downstream.values()].some(({ isProbing }) => isProbing);
      if (!awaitsConfirm) this.leave('not-wanted');
      this.hasServed = false;
      this.retryTimer.stop();
    } else if (!this.isAdmitted && !this.probeTimer.running && !this.retryTimer.running) {
      this.probeTimer.start(this.router.settings.probeTimeoutMs);
      this.sendUpstream('join');
    }
    if (!this.isAdmitted) return;
    this.wasRefused = false;
    this.hasServed = true;
    this.probeTimer.stop();
    this.retryTimer.stop();
  }

  timer(name: string, onExpiry: () => void): Timer {
    return this.router.timer(name, this.id.group, onExpiry);
  }

  emit(type: string, fields: JsonObject): void {
    this.router.ports.events.emit({ type, ...this.name(), ...fields });
  }

  row(): JsonObject {
    const downstream = [...this.downstream].map(([index, machine]) => {
      return { interface: this.router.nameOf(index), state: machine.figureState() };
    });
    const upstream = this.neighbour && formatAddress(this.neighbour.address);
    return { ...this.name(), upstream, admitted: this.isAdmitted, downstream };
  }

  private get neighbour(): TreeNeighbour | undefined {
    return this.way === 'root' ? undefined : this.way;
  }

  private get shared(): QosTree | undefined {
    const { id } = this;
    return id.source === undefined ? undefined : this.router.find({ ...id, source: undefined });
  }

  /** By a host here, by an interface that has QoS, or by the shared tree that a source has left. */
  private get isWanted(): boolean {
    const { group, source } = this.id;
    if (this.router.members.on(this.id).length > 0 || this.isInUse) return true;
    const isJoined = source !== undefined && this.router.view.joinedSources(group).includes(source);
    return isJoined && this.shared?.isInUse === true;
  }

  /** The marks downstream stay while the new way is probed. */
  private followRoute(): void {
    const way = this.router.view.upstreamOf(this.id.group, this.id.source);
    if (isSameWay(way, this.way)) return;
    this.leave('route-changed');
    this.retryTimer.stop();
    this.way = way;
  }

  private receiveJoin(
    { isAdmitted, holdTimeSeconds }: Required<Message>,
    interfaceIndex: number,
  ): void {
    const known = this.downstream.get(interfaceIndex);
    if (isAdmitted) {
      if (known?.hasQos) known.keep(holdTimeSeconds, 'receive-join-qos');
      else this.send(interfaceIndex, { type: 'revoke' });
      return;
    }
    const machine = known ?? new Downstream(this, interfaceIndex);
    this.downstream.set(interfaceIndex, machine);
    machine.startProbing();
    if (this.isAdmitted) this.sendProbe([machine], this.router.ports.address, MAX_TTL);
    else this.sendUpstream('join');
  }

  private receiveProbe({ source, ttl }: Ipv4Packet): void {
    const probing = [...this.downstream.values()].filter(({ isProbing }) => isProbing);
    if (ttl > 1) this.sendProbe(probing, source, ttl - 1);
    if (this.probeTimer.running) this.confirm();
  }

  /** One that comes too late must not leave its sender believing that it has QoS. */
  private receiveConfirm({ holdTimeSeconds }: Required<Message>, interfaceIndex: number): void {
    const machine = this.downstream.get(interfaceIndex);
    if (!machine || machine.isEmpty) {
      this.send(interfaceIndex, { type: 'revoke' });
      return;
    }
    machine.keep(holdTimeSeconds, 'receive-confirm');
    this.confirm();
  }

  private confirm(): void {
    if (this.isAdmitted || !this.neighbour) return;
    this.isConfirmed = true;
    this.sendUpstream('confirm');
    // An early refresh brings a Revoke if the Confirm was lost.
    this.joinTimer.start(this.router.settings.probeTimeoutMs);
    this.emit('confirmed', { upstream: formatAddress(this.neighbour.address) });
  }

  /** Those downstream hear that they have lost QoS, and each tries again for itself. */
  private refuse(cause: string): void {
    const { ports, settings } = this.router;
    this.isConfirmed = false;
    this.wasRefused = true;
    this.hasServed = false;
    this.joinTimer.stop();
    this.retryTimer.start(ports.random.between(0.5, 1.5) * settings.retryMs);
    this.emit('refused', { cause });
    for (const machine of this.downstream.values()) {
      if (!machine.hasQos) continue;
      machine.end('revoked');
      this.send(machine.interfaceIndex, { type: 'revoke' });
    }
  }

  private leave(cause: string): void {
    if (this.isConfirmed) this.sendUpstream('prune');
    if (this.isConfirmed) this.emit('pruned', { cause });
    this.isConfirmed = false;
    this.joinTimer.stop();
    this.probeTimer.stop();
  }

  private sendJoin(): void {
    this.sendUpstream('join');
    this.joinTimer.start(this.router.settings.refreshMs);
  }

  private sendUpstream(type: 'join' | 'confirm' | 'prune'): void {
    const { neighbour, router } = this;
    if (!neighbour) return;
    this.send(neighbour.interfaceIndex, {
      type,
      upstreamNeighbour: neighbour.address,
      holdTimeSeconds: type === 'prune' ? 0 : holdTimeSeconds(router.settings),
      isAdmitted: type === 'join' && this.isConfirmed,
    });
  }

  /**
   * It is addressed to the group, and only its code point lets a gate tell it from data. Where an
   * interface has QoS already, a join adds no load, and so it passes as data does.
   */
  private sendProbe(machines: readonly Downstream[], source: Address, ttl: number): void {
    const { ports, settings } = this.router;
    const { information = 0, probe = 0 } = settings.levels[this.id.level - 1] ?? {};
    const payload = encodeMessage({ type: 'probe', ...this.subject() });
    const packet = { source, destination: this.id.group, protocol: PIM_PROTOCOL, ttl, payload };
    for (const { interfaceIndex, hasQos } of machines) {
      ports.packets.send({ ...packet, interfaceIndex, tos: tosOf(hasQos ? information : probe) });
    }
  }

  private send(
    interfaceIndex: number,
    message: Omit<Message, 'group' | 'sources' | 'level'>,
  ): void {
    sendOnLink(this.router.ports.packets, interfaceIndex, { ...message, ...this.subject() });
  }

  private subject(): Pick<Message, 'group' | 'sources' | 'level'> {
    const { group, source, level } = this.id;
    return { group, level, sources: source === undefined ? [] : [source] };
  }

  private name(): JsonObject {
    const { group, source, level } = this.id;
    return {
      source: source === undefined ? '*' : formatAddress(source),
      group: formatAddress(group),
      level,
    };
  }
}

function isSameWay(a: Way, b: Way): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
