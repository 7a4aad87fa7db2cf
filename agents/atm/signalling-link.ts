/** The calls on one ATM link. Switches and end systems use the same procedures on it. */
import type { AtmPort } from '../core/cells.js';
import { CAUSE } from '../core/circuits.js';
import { decoding } from '../core/decoding.js';
import { AssuredLink } from './assured-link.js';
import {
  DUMMY_REFERENCE,
  decodeSignal,
  encodeSignal,
  type Signal,
  type SignalFields,
} from './formats/q2931.js';
import { decodeSscop } from './formats/sscop.js';
import { IncomingCall, type IncomingParty } from './incoming-call.js';
import type { AtmNode } from './node.js';
import type { OutgoingCall } from './outgoing-call.js';

/** Those below are reserved. */
const VCI = { first: 32, count: 2 ** 16 - 32 } as const;

export type JoinSignal = SignalFields & {
  readonly type: 'leaf-setup-request' | 'leaf-setup-failure';
};

export interface CallControl {
  /** It must be accepted or dropped. */
  receiveParty(party: IncomingParty): void;
  receiveJoinSignal(signal: JoinSignal): void;
  linkEstablished(): void;
}

export class SignallingLink {
  /** By call reference. */
  readonly outgoing = new Map<number, OutgoingCall>();
  readonly incoming = new Map<number, IncomingCall>();
  private readonly assured: AssuredLink;
  private readonly vcis = new Set<number>();
  private lastVciIndex = -1;
  private lastReference = 0;

  constructor(
    readonly node: AtmNode,
    readonly port: AtmPort,
    readonly control: CallControl,
  ) {
    this.assured = new AssuredLink(node, port, {
      receive: (payload) => this.decoded(() => decodeSignal(payload), this.receiveSignal),
      established: () => this.changed('link-up', () => control.linkEstablished()),
      lost: () => this.changed('link-lost', () => this.clearCalls()),
    });
  }

  get isUp(): boolean {
    return this.assured.isUp;
  }

  restart(): void {
    this.assured.restart();
  }

  receivePdu(pdu: Uint8Array): void {
    this.decoded(
      () => decodeSscop(pdu),
      (frame) => this.assured.receive(frame),
    );
  }

  send(signal: Signal): void {
    this.assured.send(encodeSignal(signal));
  }

  sendJoinSignal(signal: JoinSignal): void {
    this.send({ ...signal, reference: DUMMY_REFERENCE, isReply: false });
  }

  newReference(): number {
    do this.lastReference = (this.lastReference % (DUMMY_REFERENCE - 1)) + 1;
    while (this.outgoing.has(this.lastReference));
    return this.lastReference;
  }

  /**
   * Only switches choose, and between two of them one takes the even VCIs. They go round, so that a
   * late packet of a released call meets no new one.
   */
  takeVci(): number | undefined {
    for (let tried = 0; tried < VCI.count / 2; tried++) {
      this.lastVciIndex = (this.lastVciIndex + 1) % (VCI.count / 2);
      const vci = VCI.first + 2 * this.lastVciIndex + (this.port.isFirstEnd ? 0 : 1);
      if (this.vcis.has(vci)) continue;
      this.vcis.add(vci);
      return vci;
    }
    return undefined;
  }

  freeVci(vci: number | undefined): void {
    if (vci !== undefined) this.vcis.delete(vci);
  }

  private receiveSignal(signal: Signal): void {
    const { type, reference, isReply } = signal;
    if (type === 'leaf-setup-request' || type === 'leaf-setup-failure') {
      this.control.receiveJoinSignal({ ...signal, type });
      return;
    }
    if (type === 'release') this.send({ type: 'release-complete', reference, isReply: !isReply });
    const call = (isReply ? this.outgoing : this.incoming).get(reference);
    if (call) call.receive(signal);
    else if (type === 'setup' && !isReply) IncomingCall.begin(this, signal);
  }

  private clearCalls(): void {
    for (const call of [...this.incoming.values(), ...this.outgoing.values()]) {
      call.cleared(CAUSE.outOfOrder);
    }
  }

  private changed(type: string, then: () => void): void {
    this.node.ports.events.emit({ type, port: this.port.index });
    then();
  }

  private decoded<Value>(decode: () => Value, use: (value: Value) => void): void {
    const decoded = decoding(decode);
    if (decoded.ok) {
      use.call(this, decoded.value);
      return;
    }
    const { reason, detail } = decoded;
    this.node.ports.events.emit({ type: 'dropped', reason, detail, port: this.port.index });
  }
}
