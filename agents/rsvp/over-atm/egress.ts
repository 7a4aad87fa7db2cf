/** A node where one sender's flow leaves the cloud: a leaf of its circuit, if it wants to be. */
import { CAUSE, type LeafCircuit } from '../../core/circuits.js';
import type { Timer } from '../../core/ports.js';
import { wantsSource } from '../../core/source-filter.js';
import { type Flowspec, merged } from '../flowspec.js';
import { OPTION_VECTOR } from '../formats/descriptors.js';
import type { Share } from '../merge.js';
import { includesSender, senderKey, sessionKey } from '../messages.js';
import { UNICAST_TTL } from '../node.js';
import type { Request } from '../requests.js';
import type { Crossing, Sender } from '../sender.js';
import type { Upstream } from '../upstream.js';
import type { Cloud } from './cloud.js';
import {
  allowedDelayMs,
  classifierOf,
  isMultipoint,
  reasonOf,
  trafficCovers,
  withSlackSpent,
} from './mapping.js';

interface Held {
  readonly circuit: LeafCircuit;
  interfaceIndex: number;
  /** Runs from its arrival. Until then the routed copy is still needed. */
  readonly settling: Timer;
  /** Runs once it is not wanted. */
  readonly leaving: Timer;
}

export class Egress {
  /** Oldest first. */
  private readonly held: Held[] = [];
  /** The call that it has asked to join, while no answer has come or a failure is recent. */
  private joining: number | undefined;
  private readonly rejoinTimer: Timer;
  /** Runs after a failed join. Requests as large as `refused` then stay out of the root's contract. */
  private readonly blockadeTimer: Timer;
  /** Runs from when a new call is announced. One that another leaf fails to join is soon withdrawn. */
  private readonly moveTimer: Timer;
  private announcedCallId: number | undefined;
  private refused: Flowspec | undefined;
  private lastServed: Flowspec | undefined;
  /** After its reservation has ended, it says so this many times. */
  private noticesLeft = 0;
  private hasAskedToRide = false;

  constructor(
    private readonly sender: Sender,
    private readonly cloud: Cloud,
  ) {
    this.rejoinTimer = this.timer('join again', () => {
      this.joining = undefined;
    });
    this.moveTimer = this.timer('new call', () => {});
    this.blockadeTimer = this.timer('refused join', () => {});
  }

  /** Section 3.2: the SETUP has acknowledged its Resv. Leaves that join are never acknowledged. */
  get isOnHardState(): boolean {
    return this.newest !== undefined && !this.joinsByItself;
  }

  /** Whether the flow leaves the cloud here on its way to that request. */
  leadsTo({ nextHop }: Request): boolean {
    return !nextHop || this.isExit(nextHop.interfaceIndex);
  }

  isSettled({ descriptor }: Request): boolean {
    return !this.joinsByItself || this.serves(this.newest?.circuit, descriptor.flowspec);
  }

  /** What a leaf that joins by itself asks upstream. A root that calls its leaves decides for them. */
  forwarded(flowspec: Flowspec): Flowspec | undefined {
    const { crossing, newest } = this;
    if (!this.joinsByItself || !crossing) return flowspec;
    if (this.isBlockaded(flowspec)) return newest && this.lastServed;
    return withSlackSpent(flowspec, (newest?.circuit.delayMs ?? 0) - crossing.delayMs);
  }

  /** A Path has come, whether or not it changed anything. */
  pathArrived(): void {
    this.hasAskedToRide = false;
    this.update();
  }

  update(): void {
    const root = this.crossing?.root;
    const reserves = this.shares().length > 0;
    const mayRide = Boolean(root?.hasCircuit && root.givesFreeRide) && this.wantsData();
    const { newest } = this;
    const kept = reserves || mayRide || this.blockadeTimer.running ? newest : undefined;
    for (const each of this.held) this.keep(each, each === kept);
    this.filter(kept !== undefined && root?.hasCircuit === true && this.hasSettled());

    if (this.joinsByItself && newest) this.judge(newest);
    if (reserves) this.noticesLeft = this.sender.session.node.settings.lifetimeFactor;
    if (this.joinsByItself && (reserves || mayRide) && newest?.circuit.callId !== root?.callId)
      this.join();
    const isLeftOut = !newest && (this.joinsByItself ? this.rejoinTimer.running : !reserves);
    const owesNotice = !reserves && !this.joinsByItself && this.noticesLeft > 0;
    if (mayRide && (isLeftOut || owesNotice) && !this.hasAskedToRide) this.askToRide();
  }

  receiveOffer(circuit: LeafCircuit): void {
    const { session, current } = this.sender;
    const need = this.need();
    const isLate = this.joinsByItself && need !== undefined && !this.isInTime(circuit, need);
    if (circuit.root !== this.crossing?.root.address || !current.previousHop || isLate) {
      circuit.leave(isLate ? CAUSE.qosUnavailable : CAUSE.rejected);
      if (isLate) this.joinFailed(CAUSE.qosUnavailable);
      return;
    }
    const held: Held = {
      circuit,
      interfaceIndex: current.previousHop.interfaceIndex,
      settling: this.timer('new circuit', () => {}),
      leaving: this.timer('unwanted circuit', () => this.leave(held)),
    };
    circuit.accept(held.interfaceIndex, (cause) => this.lost(held, cause));
    held.settling.start(this.cloud.circuits.policy.settleMs);
    this.held.push(held);
    this.joining = undefined;
    if (need && this.serves(circuit, need)) this.upstream()?.acknowledged();
    session.update();
    if (this.joinsByItself) session.receiver.askAgain();
  }

  close(): void {
    for (const each of [...this.held]) this.leave(each);
    this.rejoinTimer.stop();
    this.blockadeTimer.stop();
    this.moveTimer.stop();
    this.joining = undefined;
    this.filter(false);
  }

  private get crossing(): Crossing | undefined {
    return this.sender.current.crossing;
  }

  private get joinsByItself(): boolean {
    return this.crossing?.root.setUpBy === 'leaves';
  }

  private get newest(): Held | undefined {
    const root = this.crossing?.root;
    const own = this.held.filter(({ circuit }) => circuit.root === root?.address);
    return own.find(({ circuit }) => circuit.callId === root?.callId) ?? own.at(-1);
  }

  private isExit(interfaceIndex: number): boolean {
    const { node } = this.sender.session;
    return this.crossing?.root.setUpBy === 'hop' || !node.isAtmInterface(interfaceIndex);
  }

  private wantsData(): boolean {
    const { session, id, downstream } = this.sender;
    const { kind, memberships } = session.node.ports;
    if (kind === 'host') return wantsSource(memberships.get(0, session.id.destination), id.address);
    return downstream.outgoing.some((index) => this.isExit(index));
  }

  private upstream(): Upstream | undefined {
    const { session, current } = this.sender;
    return current.previousHop && session.upstreamAt(current.previousHop);
  }

  /** The requests that need the circuit to reach this node. */
  private shares(): Share[] {
    const { sender } = this;
    const all = [...(this.upstream()?.demands.values() ?? [])].flatMap(({ shares }) => shares);
    return all.filter(({ request, senders }) => {
      const { style, filter } = request.descriptor;
      const isChosen = style === 'WF' || includesSender(filter, sender.id);
      return isChosen && senders.includes(sender) && this.leadsTo(request);
    });
  }

  private need(): Flowspec | undefined {
    const asked = this.shares().map(({ request }) => request.descriptor.flowspec);
    return asked.length > 0 ? asked.reduce(merged) : undefined;
  }

  private serves(circuit: LeafCircuit | undefined, flowspec: Flowspec): boolean {
    const wanted = this.cloud.trafficFor(flowspec, this.sender);
    return !!circuit && trafficCovers(circuit.traffic, wanted) && this.isInTime(circuit, flowspec);
  }

  private isInTime({ delayMs }: LeafCircuit, flowspec: Flowspec): boolean {
    return delayMs <= (allowedDelayMs(flowspec, this.crossing?.delayMs ?? 0) ?? Infinity);
  }

  private hasSettled(): boolean {
    return this.held.some(({ settling }) => !settling.running);
  }

  /** A root that calls its leaves releases its old circuits itself, when all have the new one. */
  private keep(held: Held, isWanted: boolean): void {
    const isRootsToEnd =
      !this.joinsByItself &&
      held !== this.newest &&
      this.newest?.circuit.root === held.circuit.root;
    if (isWanted || isRootsToEnd) held.leaving.stop();
    else if (!held.leaving.running) held.leaving.start(this.cloud.circuits.policy.settleMs);
    const interfaceIndex = this.sender.current.previousHop?.interfaceIndex;
    if (!isWanted || interfaceIndex === undefined || interfaceIndex === held.interfaceIndex) return;
    held.interfaceIndex = interfaceIndex;
    held.circuit.accept(interfaceIndex, (cause) => this.lost(held, cause));
  }

  /** Section 5: a leaf stops listening for the flow on the default path. */
  private filter(isOn: boolean): void {
    const { session, id } = this.sender;
    const interfaceIndex = this.newest?.interfaceIndex;
    const flow = classifierOf(session.id, id);
    const applies = isOn && isMultipoint(session.id) && interfaceIndex !== undefined;
    const name = `${sessionKey(session.id)} ${senderKey(id)}`;
    this.cloud.circuits.filter(name, applies ? { interfaceIndex, flow } : undefined);
  }

  private join(): void {
    const root = this.crossing?.root;
    if (!root || this.joining === root.callId) return;
    if (root.callId !== this.announcedCallId)
      this.moveTimer.start(this.cloud.circuits.policy.settleMs);
    this.announcedCallId = root.callId;
    const [need, circuit] = [this.need(), this.newest?.circuit];
    const isContent = circuit !== undefined && (!need || this.serves(circuit, need));
    if (isContent && this.moveTimer.running) return;
    this.joining = root.callId;
    this.rejoinTimer.stop();
    this.cloud.circuits.askToJoin(root.address, root.callId, (cause) => {
      if (this.joining === root.callId) this.joinFailed(cause);
    });
  }

  private joinFailed(cause: number): void {
    const { session } = this.sender;
    this.rejoinTimer.start(session.node.jittered(session.node.settings.refreshMs));
    this.refuse(cause);
    session.update();
  }

  private refuse(cause: number): void {
    const { node } = this.sender.session;
    const need = this.need();
    if (!need || this.serves(this.newest?.circuit, need)) return;
    this.tellReceivers(cause);
    this.refused = need;
    this.blockadeTimer.start(node.jittered(node.settings.refreshMs));
  }

  /** A request may have been tightened beyond the branch that this node has. */
  private judge({ circuit }: Held): void {
    const need = this.need();
    if (!need || this.serves(circuit, need)) this.lastServed = need;
    else if (!this.isInTime(circuit, need) && !this.blockadeTimer.running)
      this.refuse(CAUSE.qosUnavailable);
  }

  private isBlockaded(flowspec: Flowspec): boolean {
    const { refused, cloud, sender } = this;
    if (!refused || !this.blockadeTimer.running) return false;
    if (this.serves(this.newest?.circuit, flowspec)) return false;
    return trafficCovers(cloud.trafficFor(flowspec, sender), cloud.trafficFor(refused, sender));
  }

  private leave(held: Held): void {
    this.forget(held);
    held.circuit.leave(CAUSE.normal);
  }

  /** Its request is soft state again, and is repeated at once. */
  private lost(held: Held, cause: number): void {
    if (!this.forget(held)) return;
    if (!this.newest && cause !== CAUSE.normal) this.tellReceivers(cause);
    if (!this.newest && this.shares().length > 0) this.upstream()?.refresh();
    this.sender.session.update();
  }

  private forget(held: Held): boolean {
    held.settling.stop();
    held.leaving.stop();
    const index = this.held.indexOf(held);
    if (index >= 0) this.held.splice(index, 1);
    return index >= 0;
  }

  private tellReceivers(cause: number): void {
    const { session } = this.sender;
    const reason = reasonOf(cause);
    const error = { ...reason, node: session.node.ports.address, inPlace: false };
    for (const { request } of this.shares()) {
      const { nextHop, descriptor } = request;
      if (this.serves(this.newest?.circuit, descriptor.flowspec)) continue;
      if (nextHop) session.refuse(nextHop, descriptor, reason);
      else session.receiver.refused(descriptor, descriptor, error);
    }
  }

  /** A Resv that reserves nothing goes straight to the root. */
  private askToRide(): void {
    const { session, id, current } = this.sender;
    const { node } = session;
    if (!this.crossing || !current.previousHop) return;
    const { root, delayMs } = this.crossing;
    const { address } = node.interfaceAt(current.previousHop.interfaceIndex);
    this.hasAskedToRide = true;
    this.noticesLeft--;
    node.send(
      {
        type: 'resv',
        sendTtl: UNICAST_TTL,
        session: session.id,
        carried: [],
        hop: { address, logicalInterface: root.hop.logicalInterface },
        refreshMs: node.settings.refreshMs,
        confirm: undefined,
        atmLeaf: { address: this.cloud.circuits.address, delayMs, isRider: true },
        optionVector: OPTION_VECTOR.FF,
        descriptors: [
          { style: 'FF', filter: [id], flowspec: { tspec: current.tspec, rspec: undefined } },
        ],
      },
      { destination: root.hop.address },
    );
  }

  private timer(name: string, onExpiry: () => void): Timer {
    const { session } = this.sender;
    return session.node.ports.clock.timer(name, () => {
      onExpiry();
      session.update();
    });
  }
}
