/**
 * RSVP across an ATM cloud, after Birman, Firoiu, Guérin and Kandlur, whose sections the comments in
 * this folder cite. `docs/atm.md` describes the four models.
 *
 * A Path that enters the cloud names its `ingress`, which is the root of the flow's circuit. Each
 * node where the flow leaves again is an `egress`, and a leaf. The nodes between are in `transit`.
 * A session's `crossings` join these to its requests. This file is what all sessions share.
 */
import type { AtmAddress } from '../../core/cells.js';
import { CAUSE, type Circuits, type Contract, type LeafCircuit } from '../../core/circuits.js';
import type { Flowspec } from '../flowspec.js';
import type { AtmRoot } from '../formats/atm.js';
import { type SessionId, senderKey, sessionKey } from '../messages.js';
import type { Sender } from '../sender.js';
import type { Session } from '../session.js';
import { flowOf, isMultipoint, trafficFor } from './mapping.js';

/** Section 4.3.1: a query is a call that asks for next to nothing. */
const QUERY: Contract = {
  traffic: { category: 'rt-vbr', pcr: 1, scr: 1, mbs: 1 },
  isMultipoint: false,
  maxPduBytes: 1,
};

export class Cloud {
  private readonly measured = new Map<AtmAddress, number>();
  /** What waits for the answer to a query: the latest Path of each flow. */
  private readonly waiting = new Map<AtmAddress, Map<string, (delayMs: number) => void>>();
  private lastCallId: number;

  /** `firstCallId` keeps a restarted root from giving the identifiers of its last life. */
  constructor(
    readonly circuits: Circuits,
    private readonly sessions: ReadonlyMap<string, Session>,
    firstCallId: number,
  ) {
    this.lastCallId = firstCallId;
    circuits.onOffer((circuit) => this.receiveOffer(circuit));
  }

  /** Section 3: for a unicast flow, the three shortcuts are one. */
  setUpBy(session: SessionId): AtmRoot['setUpBy'] {
    const { model } = this.circuits.policy;
    if (model === 'classical') return 'hop';
    return model === 'leaf-shortcut' && isMultipoint(session) ? 'leaves' : 'root';
  }

  newCallId(): number {
    this.lastCallId = (this.lastCallId % 0xffff_ffff) + 1;
    return this.lastCallId;
  }

  trafficFor(flowspec: Flowspec, { session, current }: Sender): Contract['traffic'] {
    // A sender that is not counted does not limit a reservation.
    const { bytesPerSecond, bucketBytes } = current.allowsFilters ? current.tspec : flowspec.tspec;
    return trafficFor(
      flowspec,
      { ...current.tspec, bytesPerSecond, bucketBytes },
      {
        isMultipoint: isMultipoint(session.id),
        linkCellsPerSecond: this.circuits.linkCellsPerSecond(),
        countsCellOverhead: this.circuits.policy.countsCellOverhead,
      },
    );
  }

  /** Calls `use` with the delay to advertise for the way from a root: at once, or after a query. */
  withDelayFrom(root: AtmAddress, flowKey: string, use: (delayMs: number) => void): void {
    const { queriesDelay, delayMs } = this.circuits.policy;
    const known = queriesDelay ? this.measured.get(root) : delayMs;
    if (known === undefined) (this.waiting.get(root) ?? this.query(root)).set(flowKey, use);
    else use(known);
  }

  private query(root: AtmAddress): Map<string, (delayMs: number) => void> {
    const users = new Map<string, (delayMs: number) => void>();
    this.waiting.set(root, users);
    const call = this.circuits.open(QUERY, (change) => {
      call.release();
      this.waiting.delete(root);
      if (change.type === 'up') this.measured.set(root, change.delayMs);
      for (const use of users.values())
        use(this.measured.get(root) ?? this.circuits.policy.delayMs);
    });
    call.addLeaf(root);
    return users;
  }

  private receiveOffer(circuit: LeafCircuit): void {
    if (!circuit.label) {
      circuit.accept(undefined, () => {});
      return;
    }
    const flow = flowOf(circuit.label);
    const session = flow && this.sessions.get(sessionKey(flow.session));
    const sender = flow && session?.senders.get(senderKey(flow.sender));
    const egress = sender && session?.crossings?.egressOf(sender);
    if (egress) egress.receiveOffer(circuit);
    else circuit.leave(CAUSE.rejected);
  }
}
