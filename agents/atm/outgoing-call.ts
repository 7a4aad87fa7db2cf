/** The calling side of a call on one link. The first party is a SETUP, and the last a RELEASE. */
import type { AtmAddress } from '../core/cells.js';
import { CAUSE, type Contract } from '../core/circuits.js';
import { MAX_PARTY, type Signal, type SignalFields, type SignalType } from './formats/q2931.js';
import type { SignallingLink } from './signalling-link.js';

export type Offer = Pick<SignalFields, 'delayMs' | 'maxDelayMs' | 'leafSequence'> & {
  readonly called: AtmAddress;
};

export interface PartyListener {
  up(delayMs: number): void;
  gone(cause: number, wasUp: boolean): void;
}

export interface OutgoingParty {
  /** Its listener is not called again. */
  drop(cause: number): void;
}

interface Party extends OutgoingParty {
  readonly offer: Offer;
  readonly listener: PartyListener;
  state: 'queued' | 'offered' | 'up';
  number: number;
}

export class OutgoingCall {
  /** Absent while there is no call, or the network has yet to choose. */
  vci: number | undefined;
  private reference: number | undefined;
  private isConnected = false;
  private lastNumber = 0;
  private readonly parties = new Set<Party>();

  /** `onChange` hears when `vci`, `isUp` or `isEmpty` may have changed. */
  constructor(
    readonly link: SignallingLink,
    readonly contract: Contract,
    private readonly calling: AtmAddress,
    private readonly onChange: () => void,
  ) {}

  get isUp(): boolean {
    return this.isConnected;
  }

  get isEmpty(): boolean {
    return this.parties.size === 0;
  }

  addParty(offer: Offer, listener: PartyListener): OutgoingParty {
    const party: Party = {
      offer,
      listener,
      state: 'queued',
      number: 0,
      drop: (cause) => this.dropParty(party, cause),
    };
    this.parties.add(party);
    this.proceed();
    return party;
  }

  /** No listener of a party is called again. */
  release(cause: number): void {
    this.parties.clear();
    this.send('release', { cause });
    this.forget();
  }

  receive(signal: Signal): void {
    const { type, cause = CAUSE.normal } = signal;
    const party = [...this.parties].find(
      ({ state, number }) => state !== 'queued' && number === (signal.party ?? 0),
    );
    if (type === 'release' || type === 'release-complete') {
      this.cleared(cause);
    } else if (type === 'add-party-reject' || type === 'drop-party') {
      if (type === 'drop-party') this.send('drop-party-ack', { party: signal.party });
      if (party) this.partyGone(party, cause);
    } else {
      this.vci ??= signal.vci;
      if (type === 'connect') this.send('connect-ack', {});
      this.isConnected ||= type === 'connect';
      const isAccepted = type === 'connect' || type === 'add-party-ack';
      if (party && isAccepted) party.state = 'up';
      this.proceed();
      if (party && isAccepted) party.listener.up(signal.delayMs ?? 0);
    }
  }

  /** An ADD PARTY that crossed the RELEASE was never heard, and gets a call of its own. */
  cleared(cause: number): void {
    const isUnheard = ({ state }: Party): boolean =>
      state === 'queued' || (state === 'offered' && this.isConnected && cause === CAUSE.normal);
    const ended = [...this.parties].filter((party) => !isUnheard(party));
    for (const party of ended) this.parties.delete(party);
    this.forget();
    for (const { listener, state } of ended) listener.gone(cause, state === 'up');
  }

  private dropParty(party: Party, cause: number): void {
    if (!this.parties.delete(party)) return;
    if (party.state === 'queued') this.onChange();
    else if (this.hasOffered()) this.send('drop-party', { party: party.number, cause });
    else this.releaseEmpty(cause);
  }

  private partyGone(party: Party, cause: number): void {
    this.parties.delete(party);
    if (!this.hasOffered()) this.releaseEmpty(CAUSE.normal);
    party.listener.gone(cause, party.state === 'up');
  }

  private hasOffered(): boolean {
    return [...this.parties].some(({ state }) => state !== 'queued');
  }

  private releaseEmpty(cause: number): void {
    this.send('release', { cause });
    this.forget();
  }

  private forget(): void {
    if (this.reference !== undefined) this.link.outgoing.delete(this.reference);
    this.link.freeVci(this.vci);
    this.reference = undefined;
    this.vci = undefined;
    this.isConnected = false;
    for (const party of this.parties) party.state = 'queued';
    this.proceed();
  }

  /** Further parties wait until the first has connected. */
  private proceed(): void {
    for (const party of this.parties) {
      if (party.state !== 'queued') continue;
      if (this.isConnected) this.sendAddParty(party);
      else if (this.reference === undefined) this.sendSetup(party);
    }
    this.onChange();
  }

  private sendSetup(party: Party): void {
    const { link, contract, calling } = this;
    this.vci = link.isUp && link.node.isSwitch ? link.takeVci() : undefined;
    if (!link.isUp || (link.node.isSwitch && this.vci === undefined)) {
      this.parties.delete(party);
      const cause = link.isUp ? CAUSE.noChannel : CAUSE.outOfOrder;
      link.node.later(() => party.listener.gone(cause, false));
      return;
    }
    this.reference = link.newReference();
    link.outgoing.set(this.reference, this);
    party.state = 'offered';
    party.number = 0;
    const number = contract.isMultipoint ? 0 : undefined;
    this.send('setup', { ...party.offer, contract, calling, vci: this.vci, party: number });
  }

  private sendAddParty(party: Party): void {
    const taken = new Set([...this.parties].map(({ number }) => number));
    do this.lastNumber = (this.lastNumber % MAX_PARTY) + 1;
    while (taken.has(this.lastNumber));
    party.state = 'offered';
    party.number = this.lastNumber;
    const { label } = this.contract;
    this.send('add-party', { ...party.offer, label, calling: this.calling, party: party.number });
  }

  private send(type: SignalType, fields: SignalFields): void {
    const { reference } = this;
    if (reference !== undefined) this.link.send({ ...fields, type, reference, isReply: false });
  }
}
