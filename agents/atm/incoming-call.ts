/** The called side of a call on one link. */
import type { AtmAddress, Channel } from '../core/cells.js';
import { CAUSE, type Contract } from '../core/circuits.js';
import type { Signal, SignalFields, SignalType } from './formats/q2931.js';
import type { Offer } from './outgoing-call.js';
import type { SignallingLink } from './signalling-link.js';

export interface IncomingParty {
  readonly call: IncomingCall;
  readonly offer: Offer;
  /** Set by whoever handles it. It hears that the caller, or the link, has dropped it. */
  onGone: (cause: number) => void;
  accept(delayMs: number): void;
  drop(cause: number): void;
}

interface Party extends IncomingParty {
  isAccepted: boolean;
}

export class IncomingCall {
  /** Set by whoever handles it. It hears of the end, whichever side brought it. */
  onEnd: (cause: number) => void = () => {};
  private readonly parties = new Map<number, Party>();
  private isConnected = false;

  static begin(link: SignallingLink, setup: Signal): void {
    const { reference, contract, calling, called, party } = setup;
    const vci = setup.vci ?? (link.node.isSwitch ? link.takeVci() : undefined);
    if (!contract || !calling || !called || vci === undefined) {
      link.freeVci(vci);
      const cause = vci === undefined ? CAUSE.noChannel : CAUSE.rejected;
      link.send({ type: 'release-complete', reference, isReply: true, cause });
      return;
    }
    const call = new IncomingCall(link, reference, contract, calling, vci);
    link.incoming.set(reference, call);
    call.send('call-proceeding', { vci, party });
    call.addParty(setup, called);
  }

  private constructor(
    readonly link: SignallingLink,
    private readonly reference: number,
    readonly contract: Contract,
    readonly calling: AtmAddress,
    private readonly vci: number,
  ) {}

  get channel(): Channel {
    return { port: this.link.port.index, vci: this.vci };
  }

  get isOver(): boolean {
    return this.link.incoming.get(this.reference) !== this;
  }

  receive(signal: Signal): void {
    const { type, party = 0, called, cause = CAUSE.normal } = signal;
    if (type === 'release' || type === 'release-complete') this.cleared(cause);
    if (type === 'add-party' && called) this.addParty(signal, called);
    if (type !== 'drop-party') return;
    const dropped = this.parties.get(party);
    this.parties.delete(party);
    this.send('drop-party-ack', { party });
    dropped?.onGone(cause);
    if (this.parties.size === 0) this.release(CAUSE.normal);
  }

  /** No party hears of it. */
  release(cause: number): void {
    this.parties.clear();
    this.send('release', { cause });
    this.cleared(cause);
  }

  cleared(cause: number): void {
    if (this.isOver) return;
    const parties = [...this.parties.values()];
    this.parties.clear();
    this.link.incoming.delete(this.reference);
    this.link.freeVci(this.vci);
    for (const party of parties) party.onGone(cause);
    this.onEnd(cause);
  }

  private addParty(signal: Signal, called: AtmAddress): void {
    const { party: number, delayMs, maxDelayMs, leafSequence } = signal;
    const isCurrent = (): boolean => this.parties.get(number ?? 0) === party;
    const party: Party = {
      call: this,
      offer: { called, delayMs, maxDelayMs, leafSequence },
      isAccepted: false,
      onGone: () => {},
      accept: (totalMs) => {
        if (party.isAccepted || !isCurrent()) return;
        party.isAccepted = true;
        this.send(this.isConnected ? 'add-party-ack' : 'connect', {
          party: number,
          delayMs: totalMs,
        });
        this.isConnected = true;
      },
      drop: (cause) => {
        if (!isCurrent()) return;
        this.parties.delete(number ?? 0);
        if (this.parties.size === 0) this.release(cause);
        else
          this.send(party.isAccepted ? 'drop-party' : 'add-party-reject', { party: number, cause });
      },
    };
    this.parties.set(number ?? 0, party);
    this.link.control.receiveParty(party);
  }

  private send(type: SignalType, fields: SignalFields): void {
    const { reference } = this;
    if (!this.isOver) this.link.send({ ...fields, type, reference, isReply: true });
  }
}
