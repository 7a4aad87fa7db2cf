/** One call through a switch: where it comes in, its branches, and their cross-connection. */
import type { Channel } from '../core/cells.js';
import { CAUSE } from '../core/circuits.js';
import type { JsonObject } from '../core/ports.js';
import { policerOf, promisedRate, transitDelayMs } from './capacity.js';
import type { IncomingCall, IncomingParty } from './incoming-call.js';
import {
  type Offer,
  OutgoingCall,
  type OutgoingParty,
  type PartyListener,
} from './outgoing-call.js';
import type { SignallingLink } from './signalling-link.js';
import type { Switch } from './switch.js';

interface Branch {
  readonly call: OutgoingCall;
  readonly free: () => void;
}

export class SwitchedCall {
  private readonly branches = new Map<SignallingLink, Branch>();
  /** The first switch also admits and polices the link from the caller. */
  private readonly isFirstSwitch: boolean;
  private freeAccess: (() => void) | undefined;
  private backward: Channel | undefined;
  private installed = '[]';
  /** Of a call that leaves may join: the delay up to this switch, and who awaits any leaf. */
  private delayHereMs = 0;
  private readonly waiting: IncomingParty[] = [];

  constructor(
    private readonly owner: Switch,
    readonly incoming: IncomingCall,
  ) {
    this.isFirstSwitch = !incoming.link.port.facesSwitch;
  }

  addParty(party: IncomingParty): void {
    const { offer } = party;
    const accessMs = this.isFirstSwitch ? transitDelayMs(this.incoming.link.port, 'incoming') : 0;
    const delayMs = (offer.delayMs ?? 0) + accessMs;
    if (this.incoming.contract.callId !== undefined) {
      this.delayHereMs = delayMs;
      this.waiting.push(party);
      this.graft(offer);
      return;
    }
    const onward = this.extend(
      { ...offer, delayMs },
      { up: (totalMs) => party.accept(totalMs), gone: (cause) => party.drop(cause) },
    );
    party.onGone = (cause) => onward?.drop(cause);
  }

  /** UNI 4.0: those upstream hear only of the first leaf to come, and of the last to go. */
  graft(offer: Offer): void {
    this.extend(
      { ...offer, delayMs: this.delayHereMs },
      {
        up: (totalMs) => {
          for (const party of this.waiting.splice(0)) party.accept(totalMs);
        },
        gone: (cause) => {
          if (this.branches.size === 0) this.incoming.release(cause);
        },
      },
    );
  }

  /** The incoming call is over. */
  end(cause: number): void {
    for (const { call } of this.branches.values()) call.release(cause);
    this.freeAccess?.();
    this.freeAccess = undefined;
  }

  row(): JsonObject {
    const { channel, calling, contract } = this.incoming;
    const { category, ...rates } = contract.traffic;
    const to = this.exits().map((exit) => ({ ...exit }));
    return { root: calling, class: category, ...rates, from: { ...channel }, to };
  }

  private extend(offer: Offer, listener: PartyListener): OutgoingParty | undefined {
    const link = this.owner.linkTowards(offer.called);
    const delayMs = (offer.delayMs ?? 0) + (link ? transitDelayMs(link.port, 'outgoing') : 0);
    const isInTime = delayMs <= (offer.maxDelayMs ?? Infinity);
    const branch = link && isInTime ? this.branchOn(link) : undefined;
    if (branch) return branch.call.addParty({ ...offer, delayMs }, listener);

    const lack = isInTime ? CAUSE.rateUnavailable : CAUSE.qosUnavailable;
    const cause = link ? lack : CAUSE.noRoute;
    this.owner.refused(this.incoming, offer, cause);
    // Other leaves that wait to join get their turn before an empty call is released.
    this.owner.node.later(() => listener.gone(cause, false));
    return undefined;
  }

  private branchOn(link: SignallingLink): Branch | undefined {
    const known = this.branches.get(link);
    if (known) return known;
    const { capacity } = this.owner;
    const { contract, calling, link: access } = this.incoming;
    if (this.isFirstSwitch) this.freeAccess ??= capacity.book(access.port, 'incoming', contract);
    if (this.isFirstSwitch && !this.freeAccess) return undefined;
    const free = capacity.book(link.port, 'outgoing', contract);
    if (!free) return undefined;
    const branch = { call: new OutgoingCall(link, contract, calling, () => this.connect()), free };
    this.branches.set(link, branch);
    return branch;
  }

  private connect(): void {
    for (const [link, { call, free }] of this.branches) {
      if (!call.isEmpty) continue;
      this.branches.delete(link);
      free();
    }
    const to = this.exits();
    if (JSON.stringify(to) === this.installed) return;
    this.installed = JSON.stringify(to);

    const { cells } = this.owner.node;
    const { channel, contract } = this.incoming;
    const isReserved = promisedRate(contract) > 0;
    const policer = this.isFirstSwitch ? policerOf(contract) : undefined;
    cells.setRules(channel, to.length > 0 ? [{ to, policer }] : []);
    if (this.backward) cells.setRules(this.backward, []);
    this.backward = isReserved || contract.isMultipoint ? undefined : to[0];
    if (this.backward) cells.setRules(this.backward, [{ to: [channel] }]);
  }

  private exits(): Channel[] {
    return [...this.branches].flatMap(([{ port }, { call }]) =>
      call.vci === undefined ? [] : [{ port: port.index, vci: call.vci }],
    );
  }
}
