/**
 * Every router's advert, kept alike everywhere by flooding. Nothing is acknowledged: each Hello
 * holds a digest, and a neighbour whose digest differs is sent everything.
 */
import type { Address } from '../core/address.js';
import { ByteWriter } from '../core/bytes.js';
import { internetChecksum } from '../core/checksum.js';
import type { NetworkInterface, Timer } from '../core/ports.js';
import { isSameData } from '../core/same-data.js';
import { ADVERT, type Advert, sendOnLink } from './messages.js';
import type { Router } from './router.js';

export type Content = Omit<Advert, 'router' | 'sequence' | 'stamp'>;

/** Adverts that arrive within this time go on in one message. */
const PACING_MS = 1;
const ADVERTS_PER_MESSAGE = 8;

export class Database {
  readonly adverts = new Map<Address, Advert>();
  private content: Content | undefined;
  private changedAtMs = 0;
  /** By interface, the routers whose adverts are still to be sent there. */
  private readonly unsent: readonly Set<Address>[];
  private readonly pacing: Timer;

  constructor(
    private readonly router: Router,
    private readonly hasNeighbours: (iface: NetworkInterface) => boolean,
    private readonly onChange: (before: Advert | undefined, advert: Advert) => void,
  ) {
    this.unsent = router.ports.interfaces.all.map(() => new Set());
    this.pacing = router.timer('flood', () => this.flush());
  }

  digest(): number {
    let sum = 0;
    for (const { router, sequence, stamp } of this.adverts.values()) {
      sum = (sum + Math.imul(router ^ (stamp << 16), 2 * sequence + 1)) >>> 0;
    }
    return sum;
  }

  originate(content: Content): void {
    if (isSameData(content, this.content)) return;
    this.content = content;
    this.supersede(this.adverts.get(this.router.id)?.sequence ?? 0);
  }

  receive({ index }: NetworkInterface, adverts: readonly Advert[]): void {
    for (const advert of adverts) {
      const order = compare(advert, this.adverts.get(advert.router));
      // One of our own that is newer than ours dates from before a restart.
      if (order > 0 && advert.router === this.router.id) {
        this.supersede(advert.sequence);
        continue;
      }
      if (order > 0) this.install(advert);
      if (order >= 0) this.unsent[index]?.delete(advert.router);
    }
  }

  /** While adverts are on their way, digests differ with nothing lost. */
  compareDigest(iface: NetworkInterface, digest: number): void {
    const { ports, settings } = this.router;
    const isSettled = ports.clock.nowMs() - this.changedAtMs >= settings.retryMs / 2;
    if (isSettled && digest !== this.digest()) this.sendAll(iface);
  }

  sendAll({ index }: NetworkInterface): void {
    for (const router of this.adverts.keys()) this.unsent[index]?.add(router);
    if (!this.pacing.running) this.pacing.start(PACING_MS);
  }

  private supersede(sequence: number): void {
    if (!this.content) return;
    const advert = { router: this.router.id, sequence: sequence + 1, stamp: 0, ...this.content };
    const writer = new ByteWriter();
    ADVERT.write(writer, advert);
    advert.stamp = internetChecksum(writer.finish());
    this.install(advert);
  }

  private install(advert: Advert): void {
    const before = this.adverts.get(advert.router);
    this.adverts.set(advert.router, advert);
    this.changedAtMs = this.router.ports.clock.nowMs();
    for (const unsent of this.unsent) unsent.add(advert.router);
    if (!this.pacing.running) this.pacing.start(PACING_MS);
    this.onChange(before, advert);
  }

  private flush(): void {
    const { interfaces, packets } = this.router.ports;
    for (const iface of interfaces.all) {
      const unsent = this.unsent[iface.index];
      if (!unsent?.size) continue;
      const routers = this.hasNeighbours(iface) ? [...unsent] : [];
      const due = routers.flatMap((router) => this.adverts.get(router) ?? []);
      unsent.clear();
      while (due.length > 0) {
        const body = { adverts: due.splice(0, ADVERTS_PER_MESSAGE) };
        sendOnLink(packets, iface.index, { type: 'adverts', body });
      }
    }
  }
}

function compare(advert: Advert, held: Advert | undefined): number {
  return held ? advert.sequence - held.sequence || advert.stamp - held.stamp : 1;
}
