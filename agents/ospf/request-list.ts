/** The LSAs that a neighbour has and this router lacks (RFC 2328 10.9). */
import type { Timer } from '../core/ports.js';
import { keyOf, type LsaHeader, type LsaName } from './formats/lsa.js';
import type { Neighbour } from './neighbour.js';

const REQUEST_BYTES = 12;

export class RequestList {
  private readonly wanted = new Map<string, LsaHeader>();
  /** Those of the one request that may be outstanding. */
  private asked = new Set<string>();
  private readonly timer: Timer;

  constructor(private readonly neighbour: Neighbour) {
    this.timer = neighbour.iface.router.timer('Link State Request', () => this.ask());
  }

  get isEmpty(): boolean {
    return this.wanted.size === 0;
  }

  find(name: LsaName): LsaHeader | undefined {
    return this.isEmpty ? undefined : this.wanted.get(keyOf(name));
  }

  add(header: LsaHeader): void {
    this.wanted.set(keyOf(header), header);
    if (this.asked.size === 0) this.timer.start(0);
  }

  remove(name: LsaName): void {
    this.wanted.delete(keyOf(name));
    this.asked.delete(keyOf(name));
    if (this.asked.size === 0) this.timer.start(0);
    if (this.isEmpty) this.neighbour.handle('loading-done');
  }

  clear(): void {
    this.wanted.clear();
    this.asked.clear();
    this.timer.stop();
  }

  private ask(): void {
    if (this.isEmpty) return;
    const { iface, address } = this.neighbour;
    const names = [...this.wanted.values()].slice(0, iface.outbox.capacity(REQUEST_BYTES));
    this.asked = new Set(names.map(keyOf));
    iface.outbox.send(address, { type: 'ls-request', names });
    this.timer.start(iface.router.settings.retransmitIntervalMs);
  }
}
