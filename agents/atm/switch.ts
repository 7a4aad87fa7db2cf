/** A switch's call control: it routes calls and join requests, and admits them. */
import type { AtmAddress } from '../core/cells.js';
import { CAUSE } from '../core/circuits.js';
import type { JsonObject, Timer } from '../core/ports.js';
import { Capacity } from './capacity.js';
import type { IncomingCall, IncomingParty } from './incoming-call.js';
import type { AtmNode } from './node.js';
import type { Offer } from './outgoing-call.js';
import { type CallControl, type JoinSignal, SignallingLink } from './signalling-link.js';
import { SwitchedCall } from './switched-call.js';

/** Requests to join a call that this switch has asked for, and does not carry yet. */
interface Awaited {
  readonly requests: JoinSignal[];
  readonly timer: Timer;
}

export class Switch implements CallControl {
  readonly links: readonly SignallingLink[];
  readonly capacity: Capacity;
  private readonly calls = new Map<IncomingCall, SwitchedCall>();
  /** Both by `globalId`. */
  private readonly joinable = new Map<string, SwitchedCall>();
  private readonly awaited = new Map<string, Awaited>();

  constructor(readonly node: AtmNode) {
    this.links = node.cells.ports.map((port) => new SignallingLink(node, port, this));
    this.capacity = new Capacity(node.settings.reservableRatio);
  }

  linkEstablished(): void {
    // A switch only answers.
  }

  linkTowards(address: AtmAddress): SignallingLink | undefined {
    const link = this.links[this.node.cells.route(address) ?? -1];
    return link?.isUp ? link : undefined;
  }

  receiveParty(party: IncomingParty): void {
    const { call: incoming } = party;
    const call = this.calls.get(incoming) ?? this.begin(incoming);
    call.addParty(party);
    for (const request of this.takeAwaited(globalId(incoming.calling, incoming.contract.callId))) {
      this.receiveJoinSignal(request);
    }
  }

  /** In a request the root is called, and in a failure the leaf is. */
  receiveJoinSignal(signal: JoinSignal): void {
    const { type, called, calling, callId, leafSequence, cause = CAUSE.rejected } = signal;
    if (!called || !calling) return;
    if (type === 'leaf-setup-failure') {
      this.linkTowards(called)?.sendJoinSignal(signal);
      for (const request of this.takeAwaited(globalId(calling, callId))) this.fail(request, cause);
      return;
    }
    const id = globalId(called, callId);
    const call = this.joinable.get(id);
    if (call) call.graft({ called: calling, leafSequence });
    else if (this.awaited.has(id)) this.awaited.get(id)?.requests.push(signal);
    else this.askUpstream(id, called, signal);
  }

  refused({ calling, contract }: IncomingCall, offer: Offer, cause: number): void {
    const { called, leafSequence } = offer;
    this.node.ports.events.emit({ type: 'call-refused', calling, called, cause });
    if (leafSequence === undefined) return;
    this.fail({ called: calling, calling: called, callId: contract.callId, leafSequence }, cause);
  }

  tables(): Record<string, JsonObject[]> {
    const circuits = [...this.calls.values()].map((call) => call.row());
    return { circuits, capacity: this.capacity.rows() };
  }

  private begin(incoming: IncomingCall): SwitchedCall {
    const call = new SwitchedCall(this, incoming);
    const { callId } = incoming.contract;
    const id = globalId(incoming.calling, callId);
    this.calls.set(incoming, call);
    if (callId !== undefined && !this.joinable.has(id)) this.joinable.set(id, call);
    incoming.onEnd = (cause) => {
      this.calls.delete(incoming);
      if (this.joinable.get(id) === call) this.joinable.delete(id);
      call.end(cause);
    };
    return call;
  }

  /** Only one request goes on. If the call then takes another way, the next one does. */
  private askUpstream(id: string, root: AtmAddress, request: JoinSignal): void {
    const link = this.linkTowards(root);
    if (!link) {
      this.fail(request, CAUSE.noRoute);
      return;
    }
    link.sendJoinSignal(request);
    const timer = this.node.ports.clock.timer('join request', () => {
      for (const next of this.takeAwaited(id)) this.receiveJoinSignal(next);
    });
    timer.start(this.node.settings.retryMs);
    this.awaited.set(id, { requests: [], timer });
  }

  private takeAwaited(id: string): JoinSignal[] {
    const { requests = [], timer } = this.awaited.get(id) ?? {};
    timer?.stop();
    this.awaited.delete(id);
    return requests;
  }

  private fail(request: Omit<JoinSignal, 'type'>, cause: number): void {
    const { called: root, calling: leaf, callId, leafSequence } = request;
    const failure = { called: leaf, calling: root, callId, leafSequence, cause };
    if (leaf) this.linkTowards(leaf)?.sendJoinSignal({ type: 'leaf-setup-failure', ...failure });
  }
}

function globalId(root: AtmAddress, callId: number | undefined): string {
  return `${root} ${callId}`;
}
