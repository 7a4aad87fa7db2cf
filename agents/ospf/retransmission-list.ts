/** The LSAs that a neighbour has yet to acknowledge (RFC 2328 13.6). */
import type { Timer } from '../core/ports.js';
import type { Instance } from './database.js';
import type { Neighbour } from './neighbour.js';

export class RetransmissionList {
  /** In the order in which they fall due. */
  private readonly dueMs = new Map<Instance, number>();
  private readonly timer: Timer;
  /** More were due than the last retransmission could hold. */
  private hasBacklog = false;

  constructor(private readonly neighbour: Neighbour) {
    this.timer = neighbour.iface.router.timer('retransmission', () => this.retransmit());
  }

  get isEmpty(): boolean {
    return this.dueMs.size === 0;
  }

  has(instance: Instance): boolean {
    return this.dueMs.has(instance);
  }

  add(instance: Instance): void {
    const { ports, settings } = this.neighbour.iface.router;
    this.dueMs.delete(instance);
    this.dueMs.set(instance, ports.clock.nowMs() + settings.retransmitIntervalMs);
    if (!this.timer.running) this.timer.start(settings.retransmitIntervalMs);
  }

  /** Tells whether it was on the list. */
  remove(instance: Instance): boolean {
    const wasListed = this.dueMs.delete(instance);
    if (wasListed && this.hasBacklog) this.timer.start(0);
    return wasListed;
  }

  clear(): void {
    this.dueMs.clear();
    this.hasBacklog = false;
    this.timer.stop();
  }

  private retransmit(): void {
    const { iface, address } = this.neighbour;
    const nowMs = iface.router.ports.clock.nowMs();
    // A timer may fire a rounding error before the moment that it was set for.
    const due = [...this.dueMs].filter(([, dueMs]) => dueMs < nowMs + 1);
    const [first = [], ...others] = iface.outbox.bundle(due.map(([instance]) => instance));
    iface.outbox.sendUpdates(address, first);
    for (const instance of first) this.add(instance);
    this.hasBacklog = others.length > 0;
    const [nextMs] = this.dueMs.values();
    if (nextMs !== undefined && !this.hasBacklog) this.timer.start(nextMs - nowMs);
  }
}
