/** A circuit that another agent of this node is the root of. */
import type { AtmAddress, Channel } from '../core/cells.js';
import { CAUSE, type Contract, type LeafChange, type RootCircuit } from '../core/circuits.js';
import type { EndSystem } from './end-system.js';
import { type Offer, OutgoingCall } from './outgoing-call.js';

export class OwnCircuit implements RootCircuit {
  private readonly call: OutgoingCall;
  private isReleased = false;

  constructor(
    private readonly owner: EndSystem,
    readonly contract: Contract,
    private readonly listener: (change: LeafChange) => void,
  ) {
    const { link, address, adapter } = owner;
    this.call = new OutgoingCall(link, contract, address, () => adapter.update());
  }

  get isUp(): boolean {
    return this.call.isUp;
  }

  get channel(): Channel | undefined {
    const { isUp, vci } = this.call;
    return isUp && vci !== undefined ? { port: 0, vci } : undefined;
  }

  addLeaf(called: AtmAddress, maxDelayMs?: number): void {
    this.offer({ called, maxDelayMs });
  }

  offer(offer: Offer): void {
    const leaf = offer.called;
    this.call.addParty(
      { ...offer, delayMs: 0 },
      {
        up: (delayMs) => this.tell({ type: 'up', leaf, delayMs }),
        gone: (cause, wasUp) => this.tell({ type: wasUp ? 'gone' : 'refused', leaf, cause }),
      },
    );
  }

  release(): void {
    this.isReleased = true;
    this.owner.circuits.delete(this);
    this.call.release(CAUSE.normal);
  }

  private tell(change: LeafChange): void {
    const { node } = this.owner;
    const { category, ...rates } = this.contract.traffic;
    node.ports.events.emit({ ...change, type: `leaf-${change.type}`, class: category, ...rates });
    node.later(() => this.isReleased || this.listener(change));
  }
}
