/** The LSAs of one area, or those of the whole system, and their ageing (RFC 2328 12.2 and 14). */
import type { Address } from '../core/address.js';
import type { Clock, Timer } from '../core/ports.js';
import { type Lsa, type LsaHeader, type LsaName, MAX_AGE, withAge } from './formats/lsa.js';

/** How an instance came to be here. */
export type Provenance = 'flooded' | 'requested' | 'own';

/** One instance of an LSA. A newer one, or the same at MaxAge, is another object. */
export class Instance {
  readonly installedMs: number;
  /** When it last left in an update. */
  sentMs = Number.NEGATIVE_INFINITY;

  constructor(
    readonly lsa: Lsa,
    readonly provenance: Provenance,
    private readonly clock: Clock,
  ) {
    this.installedMs = clock.nowMs();
  }

  get isFlushed(): boolean {
    return this.lsa.header.age >= MAX_AGE;
  }

  get expiresMs(): number {
    return this.installedMs + (MAX_AGE - this.lsa.header.age) * 1000;
  }

  /** With its present age. */
  get header(): LsaHeader {
    return this.aged(0).header;
  }

  aged(extraSeconds: number): Lsa {
    const heldSeconds = Math.floor((this.clock.nowMs() - this.installedMs) / 1000);
    return withAge(this.lsa, this.lsa.header.age + heldSeconds + extraSeconds);
  }
}

export class Database {
  /** Those at MaxAge, which wait for their acknowledgements. */
  readonly flushed = new Set<Instance>();
  /** By type, then by ID, then by advertising router. */
  private readonly types = new Map<number, Map<Address, Map<Address, Instance>>>();
  private readonly ageTimer: Timer;
  private nextExpiryMs = Number.POSITIVE_INFINITY;

  constructor(
    private readonly clock: Clock,
    private readonly onMaxAge: (instance: Instance) => void,
  ) {
    this.ageTimer = clock.timer('LS age', () => this.expire());
  }

  find({ type, id, advertisingRouter }: LsaName): Instance | undefined {
    return this.types.get(type)?.get(id)?.get(advertisingRouter);
  }

  /** The LSAs of a type, or of one ID in it, that are not at MaxAge. */
  living(type: number, id?: Address): Lsa[] {
    const ids = this.types.get(type);
    const found: Lsa[] = [];
    for (const routers of id === undefined ? (ids?.values() ?? []) : [ids?.get(id)]) {
      for (const { lsa, isFlushed } of routers?.values() ?? []) if (!isFlushed) found.push(lsa);
    }
    return found;
  }

  all(): Instance[] {
    const ids = [...this.types.values()].flatMap((each) => [...each.values()]);
    return ids.flatMap((routers) => [...routers.values()]);
  }

  install(lsa: Lsa, provenance: Provenance): Instance {
    const { type, id, advertisingRouter } = lsa.header;
    const ids = this.types.get(type) ?? new Map<Address, Map<Address, Instance>>();
    const routers = ids.get(id) ?? new Map<Address, Instance>();
    const previous = routers.get(advertisingRouter);
    const instance = new Instance(lsa, provenance, this.clock);
    this.types.set(type, ids.set(id, routers.set(advertisingRouter, instance)));
    if (previous) this.flushed.delete(previous);
    if (instance.isFlushed) this.flushed.add(instance);
    else this.watch(instance);
    return instance;
  }

  remove(instance: Instance): void {
    const { type, id, advertisingRouter } = instance.lsa.header;
    const routers = this.types.get(type)?.get(id);
    routers?.delete(advertisingRouter);
    if (routers?.size === 0) this.types.get(type)?.delete(id);
    this.flushed.delete(instance);
  }

  private watch({ expiresMs }: Instance): void {
    if (expiresMs >= this.nextExpiryMs) return;
    this.nextExpiryMs = expiresMs;
    this.ageTimer.start(Math.max(0, expiresMs - this.clock.nowMs()));
  }

  private expire(): void {
    const dueMs = Math.max(this.nextExpiryMs, this.clock.nowMs());
    this.nextExpiryMs = Number.POSITIVE_INFINITY;
    for (const instance of this.all().filter(({ isFlushed }) => !isFlushed)) {
      if (instance.expiresMs <= dueMs) this.onMaxAge(instance);
      else this.watch(instance);
    }
  }
}
