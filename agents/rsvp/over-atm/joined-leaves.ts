/** An ingress whose leaves join by themselves, so that it knows only what they ask together (3.3). */
import type { RootCircuit } from '../../core/circuits.js';
import { type Flowspec, merged } from '../flowspec.js';
import type { AtmRoot } from '../formats/atm.js';
import type { HopRequest, Request } from '../requests.js';
import { Ingress } from './ingress.js';

interface Call {
  readonly circuit: RootCircuit;
  readonly callId: number;
  /** Its traffic contract, as text. */
  readonly key: string;
}

export class JoinedLeaves extends Ingress {
  private newest: Call | undefined;
  /** Each carries the flow until its last leaf has moved on, or until it is wanted again. */
  private older: Call[] = [];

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
      const before = this.older.find((call) => call.key === key && call.circuit.isUp);
      this.older = [...this.older.filter((call) => call !== before), this.newest];
      this.newest = before;
      this.callId = before?.callId ?? 0;
    }
    this.callId ||= this.cloud.newCallId();
    if (traffic && !this.newest) {
      const update = (): void => this.sender.session.update();
      const circuit = this.cloud.circuits.open(this.contractFor(traffic), update);
      this.newest = { circuit, callId: this.callId, key };
    }

    const ended = this.older.filter(({ circuit }) => !circuit.isUp || !traffic);
    this.older = this.older.filter((call) => !ended.includes(call));
    for (const { circuit } of ended) this.retire(circuit);
    const all = [...this.older, ...(this.newest ? [this.newest] : [])].map(
      ({ circuit }) => circuit,
    );
    return { circuits: all.filter(({ isUp }) => isUp), isWhole: this.riders.size === 0 };
  }
}
