/** An ingress whose leaves join by themselves, so that it knows only what they ask together (3.3). */
import type { RootCircuit } from '../../core/circuits.js';
import { type Flowspec, merged } from '../flowspec.js';
import type { AtmRoot } from '../formats/atm.js';
import type { HopRequest, Request } from '../requests.js';
import { Ingress } from './ingress.js';

export class JoinedLeaves extends Ingress {
  private newest: { readonly circuit: RootCircuit; readonly key: string } | undefined;
  /** Each carries the flow until its last leaf has moved on. */
  private older: RootCircuit[] = [];

  override announcement(): AtmRoot {
    this.callId ||= this.cloud.newCallId();
    return super.announcement();
  }

  granted({ descriptor }: Request): Flowspec {
    return descriptor.flowspec;
  }

  isSettled(): boolean {
    return true;
  }

  holds(): boolean {
    return false;
  }

  protected follow(requests: readonly HopRequest[]): { circuits: RootCircuit[]; isWhole: boolean } {
    const asked = requests.map(({ descriptor }) => descriptor.flowspec);
    const traffic =
      asked.length > 0 ? this.cloud.trafficFor(asked.reduce(merged), this.sender) : undefined;
    const key = JSON.stringify(traffic);
    if (this.newest && this.newest.key !== key) {
      this.older.push(this.newest.circuit);
      this.newest = undefined;
      this.callId = 0;
    }
    this.callId ||= this.cloud.newCallId();
    if (traffic && !this.newest) {
      const circuit = this.cloud.circuits.open(this.contractFor(traffic), () =>
        this.sender.session.update(),
      );
      this.newest = { circuit, key };
    }

    const ended = this.older.filter(({ isUp }) => !isUp || !traffic);
    this.older = this.older.filter((circuit) => !ended.includes(circuit));
    for (const circuit of ended) this.retire(circuit);
    const all = [...this.older, ...(this.newest ? [this.newest.circuit] : [])];
    return { circuits: all.filter(({ isUp }) => isUp), isWhole: this.riders.size === 0 };
  }
}
