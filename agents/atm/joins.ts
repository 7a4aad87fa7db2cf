/** The leaf-initiated join of UNI 4.0 at an end system, as a leaf and as a root. */
import type { AtmAddress } from '../core/cells.js';
import { CAUSE } from '../core/circuits.js';
import type { Timer } from '../core/ports.js';
import type { EndSystem } from './end-system.js';
import type { OwnCircuit } from './root-circuit.js';
import type { JoinSignal } from './signalling-link.js';

/** In retry periods. A root gives up first, so that its leaf hears why. */
const PATIENCE = { root: 3, leaf: 6 } as const;

export class Joins {
  /** By leaf sequence number. */
  private readonly asked = new Map<number, { timer: Timer; onFailure(cause: number): void }>();
  /** Requests that came before the circuit that they name was opened. */
  private readonly early = new Map<JoinSignal, Timer>();
  private lastSequence = 0;

  constructor(private readonly owner: EndSystem) {}

  ask(root: AtmAddress, callId: number, onFailure: (cause: number) => void): void {
    const { link, address: calling } = this.owner;
    const leafSequence = ++this.lastSequence;
    const timer = this.after(PATIENCE.leaf, () => this.failed(leafSequence, CAUSE.timerExpired));
    this.asked.set(leafSequence, { timer, onFailure });
    link.sendJoinSignal({
      type: 'leaf-setup-request',
      called: root,
      calling,
      callId,
      leafSequence,
    });
  }

  answered(leafSequence: number | undefined): void {
    if (leafSequence === undefined) return;
    this.asked.get(leafSequence)?.timer.stop();
    this.asked.delete(leafSequence);
  }

  receive(signal: JoinSignal): void {
    const { type, calling, called, callId, leafSequence, cause = CAUSE.rejected } = signal;
    if (type === 'leaf-setup-failure') {
      if (leafSequence !== undefined) this.failed(leafSequence, cause);
      return;
    }
    if (!calling || callId === undefined) return;
    const circuit = [...this.owner.circuits].find(({ contract }) => contract.callId === callId);
    if (circuit) {
      circuit.offer({ called: calling, leafSequence });
      return;
    }
    const giveUp = (): void => {
      this.early.delete(signal);
      const failure = { called: calling, calling: called, callId, leafSequence, cause };
      this.owner.link.sendJoinSignal({ type: 'leaf-setup-failure', ...failure });
    };
    this.early.set(signal, this.after(PATIENCE.root, giveUp));
  }

  opened({ contract }: OwnCircuit): void {
    for (const [request, timer] of this.early) {
      if (request.callId !== contract.callId) continue;
      timer.stop();
      this.early.delete(request);
      this.receive(request);
    }
  }

  private failed(leafSequence: number, cause: number): void {
    const asked = this.asked.get(leafSequence);
    this.answered(leafSequence);
    if (asked) this.owner.node.later(() => asked.onFailure(cause));
  }

  private after(periods: number, onExpiry: () => void): Timer {
    const { ports, settings } = this.owner.node;
    const timer = ports.clock.timer('leaf-initiated join', onExpiry);
    timer.start(periods * settings.retryMs);
    return timer;
  }
}
